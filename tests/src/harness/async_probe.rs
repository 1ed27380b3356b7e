//! [`Probe`] behind the async trait, and the async client behind the blocking one.

use std::sync::LazyLock;

use binderkit::{Async, Binder, Caller, Fd, Result, SharedMemory, Strong};
use tokio::runtime::{Builder, Runtime};
use tokio::task::yield_now;

use super::aidl::{IProbe, IProbeAsync, Visit};
use super::{Event, Probe};

/// The process's tokio runtime, with two threads.
pub fn executor() -> &'static Runtime {
    static EXECUTOR: LazyLock<Runtime> = LazyLock::new(|| {
        Builder::new_multi_thread().worker_threads(2).enable_time().build().unwrap()
    });
    &EXECUTOR
}

/// Every method yields at least once, so what it knows of its call must survive an `.await`.
pub(super) struct AsyncProbe(pub(super) Probe);

/// Awaits each call on the thread that makes it.
pub(super) struct Awaited(pub(super) Async<dyn IProbe>);

/// The methods under `prompt` never wait, so the blocking probe can answer them.
macro_rules! adapters {
    (
        prompt { $(fn $prompt:ident($($a:ident: $a_type:ty),*) -> $a_result:ty;)* }
        waiting { $(fn $waiting:ident($this:ident $(, $b:ident: $b_type:ty)*) -> $b_result:ty $body:block)* }
    ) => {
        impl IProbeAsync for AsyncProbe {
            $(async fn $prompt(&self, $($a: $a_type),*) -> Result<$a_result> {
                yield_now().await;
                self.0.$prompt($($a),*)
            })*
            $(async fn $waiting(&$this, $($b: $b_type),*) -> Result<$b_result> $body)*
        }

        impl IProbe for Awaited {
            $(fn $prompt(&self, $($a: $a_type),*) -> Result<$a_result> {
                executor().block_on(self.0.$prompt($($a),*))
            })*
            $(fn $waiting(&self, $($b: $b_type),*) -> Result<$b_result> {
                executor().block_on(self.0.$waiting($($b),*))
            })*
        }
    };
}

adapters! {
    prompt {
        fn echo(data: &[u8]) -> Vec<u8>;
        fn produce(size: i32) -> Vec<u8>;
        fn fail(code: i32, message: &str) -> ();
        fn crash(message: &str) -> ();
        fn crash_oneway() -> ();
        fn create(id: i32) -> Strong<dyn IProbe>;
        fn reflect(object: Option<&Binder>) -> Option<Binder>;
        fn is_local(object: &Binder) -> bool;
        fn keep(object: &Strong<dyn IProbe>) -> ();
        fn keep_oneway(object: &Strong<dyn IProbe>) -> ();
        fn is_kept(object: &Strong<dyn IProbe>) -> bool;
        fn kept() -> Vec<Strong<dyn IProbe>>;
        fn forget() -> ();
        fn mourn() -> ();
        fn visit() -> Visit;
        fn note(number: i32, padding: &[u8]) -> ();
        fn mark(id: i32) -> ();
        fn notes() -> Vec<i32>;
        fn stamp(files: &[Fd]) -> Vec<Fd>;
        fn invert(memory: &SharedMemory) -> ();
        fn sealed_copy(memory: &SharedMemory) -> SharedMemory;
        fn tamper(memory: &SharedMemory) -> Vec<String>;
    }
    waiting {
        fn hold(self, id: i32) -> Strong<dyn IProbe> {
            self.hold_oneway(id).await?;
            self.create(id).await
        }

        fn hold_oneway(self, id: i32) -> () {
            self.0.report(Event::Held(id));
            self.0.stage.gate_opened().await;
            Ok(())
        }

        fn hand_on(self, receiver: &Strong<dyn IProbe>) -> () {
            for object in self.kept().await? {
                receiver.to_async().keep_oneway(&object).await?;
            }
            self.forget().await
        }

        fn relay(self, route: &[Strong<dyn IProbe>]) -> Vec<Visit> {
            let mut visits = vec![self.visit().await?];
            if let [next, rest @ ..] = route {
                visits.extend(next.to_async().relay(rest).await?);
                visits.push(self.visit().await?);
            }
            Ok(visits)
        }

        fn call_back(self, client: &Strong<dyn IProbe>) -> () {
            let client = client.to_async();
            assert_eq!(client.echo(b"hello").await?, b"hello");
            client.mark(0).await
        }

        fn clear_caller(self) -> Vec<Visit> {
            let before = self.visit().await?;
            let meanwhile = Caller::cleared(self.visit()).await?;
            Ok(vec![before, meanwhile, self.visit().await?])
        }
    }
}
