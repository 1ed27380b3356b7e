//! How an interface's methods may change: new ones may take codes that were never used.

use super::change::{Item, by_name, removed};
use crate::diagnostic::{Report, wording};
use crate::model::{Interface, Method};

pub(super) fn compare(owner: &str, old: &Interface, new: &Interface, report: &mut Report) {
    let successors = by_name(&new.methods, |method| &method.name);
    for before in &old.methods {
        let name = format!("`{owner}.{}`", before.name);
        match successors.get(&before.name) {
            Some(after) => method(&name, before, after, report),
            None => {
                let why = format!("an old client still calls it, as transaction {}", before.code);
                report.push(removed(&format!("the method {name}"), &before.location, &why));
            }
        }
    }
}

fn method(name: &str, old: &Method, new: &Method, report: &mut Report) {
    let item =
        Item { subject: format!("the method {name}"), old: &old.location, new: &new.location };
    if old.code != new.code {
        let what = format!("moved from transaction {} to {}", old.code, new.code);
        let error = item.changed(
            what,
            "only the code is sent, so an old client would reach another method or none",
        );
        report.push(
            error.with_help("keep the order and ids of methods, and add new ones at the end"),
        );
    }
    if new.oneway && !old.oneway {
        report.push(item.changed(
            "became `oneway`",
            "an old client waits for it to finish, and expects its errors",
        ));
    }
    item.compare_annotations(&old.annotations, &new.annotations, report);
    if old.arguments.len() == new.arguments.len() {
        arguments(name, old, new, report);
    } else {
        let what = format!(
            "went from {} to {}",
            wording::count(old.arguments.len(), "argument"),
            new.arguments.len()
        );
        let error = item.changed(what, "an old peer still writes and reads the old arguments");
        report.push(error.with_help("add a new method instead"));
    }
    let result = Item { subject: format!("the result of {name}"), ..item };
    result.compare_types(old.result.as_ref(), new.result.as_ref(), report);
}

fn arguments(method: &str, old: &Method, new: &Method, report: &mut Report) {
    for (before, after) in old.arguments.iter().zip(&new.arguments) {
        let subject = format!("the argument `{}` of {method}", after.name);
        let item = Item { subject, old: &before.location, new: &after.location };
        item.compare_types(Some(&before.ty), Some(&after.ty), report);
        if before.direction != after.direction {
            let what = format!("changed from `{}` to `{}`", before.direction, after.direction);
            report.push(item.changed(
                what,
                "an old peer would disagree on whether the request and the reply hold it",
            ));
        }
    }
}
