//! Shares a model's types out among threads.

extern crate proc_macro;

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use binderkit_aidl::model::Definition;

use crate::plan::Plan;
use crate::settings::Settings;

/// A thread must make its own plan, as identifiers cannot be shared. That pays for about this many
/// types, and for only so many threads.
const TYPES_PER_THREAD: usize = 64;
const MAX_THREADS: usize = 4;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// The outcome of `work` for each type, in the model's order.
pub(super) fn map_types<T: Send>(
    plan: &Plan<'_>,
    settings: &Settings,
    work: fn(&Plan<'_>, &Definition) -> T,
) -> Vec<T> {
    let (model, next) = (plan.model, AtomicUsize::new(0));
    let types: Vec<_> = model.types().collect();
    let take_share = |plan: &Plan<'_>| -> Vec<_> {
        let taken = std::iter::from_fn(|| types.get(next.fetch_add(1, Ordering::Relaxed)));
        taken.map(|ty| (ty.id.index(), work(plan, ty))).collect()
    };
    let help = || Plan::new(model, settings).map(|plan| take_share(&plan)).unwrap_or_default();
    let mut outcomes = thread::scope(|scope| {
        // A helper that cannot start leaves its share to the others.
        let start = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, help);
        let helpers: Vec<_> = (1..threads_for(types.len())).flat_map(start).collect();
        let mut outcomes = take_share(plan);
        for helper in helpers {
            outcomes.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        outcomes
    });
    outcomes.sort_unstable_by_key(|&(index, _)| index);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

fn threads_for(types: usize) -> usize {
    // Within a procedural macro, tokens are the compiler's and exist only on its thread.
    if proc_macro::is_available() {
        return 1;
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    (types / TYPES_PER_THREAD).min(cores).min(MAX_THREADS)
}

#[cfg(test)]
mod tests {
    use binderkit_aidl::{Options, compile};

    use super::*;

    #[test]
    fn outcomes_keep_the_models_order_however_many_threads_work() {
        let folder = tempfile::tempdir().unwrap();
        let count = TYPES_PER_THREAD * MAX_THREADS;
        let nested: String = (0..count).map(|it| format!("enum E{it} {{ A }}")).collect();
        std::fs::write(folder.path().join("P.aidl"), format!("parcelable P {{ {nested} }}"))
            .unwrap();
        let model = compile(&Options::new([folder.path()])).unwrap().model;
        let settings = Settings::default();
        let plan = Plan::new(&model, &settings).unwrap();

        let names = map_types(&plan, &settings, |plan, ty| {
            thread::yield_now();
            plan.modules.name(ty.id).to_string()
        });
        assert_eq!(names, model.types().map(|ty| ty.name.clone()).collect::<Vec<_>>());
    }
}
