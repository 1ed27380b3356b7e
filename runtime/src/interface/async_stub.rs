//! The service's side of every method, as a task.

use std::fmt;
use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{self, Poll, Wake, Waker};
use std::thread::{self, Thread};

use tokio::runtime::Handle;
use tokio::sync::Semaphore;
use tracing::Instrument;

use super::gate::{Gate, Reply};
use super::{Interface, Strong};
use crate::object::asynchronous::{contain_async, current_executor, executor_gone, within};
use crate::object::{Context, Deferred, Pledge, Promise, let_go};
use crate::{Binder, Caller, Code, Parcel, Reader, Result, Service, Stability};

const DEFAULT_MAX_CALLS: usize = 16_384;

/// An interface that an `S` serves with `async fn`. Generated code implements it for `dyn IFoo` and
/// every `IFooAsync`, and nothing else should.
#[diagnostic::on_unimplemented(message = "`{S}` does not implement the async trait of `{Self}`")]
pub trait AsyncInterface<S>: Interface {
    /// As [`Interface::dispatch`].
    #[doc(hidden)]
    fn dispatch_async(
        service: &S,
        code: u32,
        request: &mut Reader<'_>,
        reply: Reply<'_>,
    ) -> impl Future<Output = Result<()>> + Send;
}

/// Makes an object from an async service, with more choices than a Stub's `new_async_binder` has.
///
/// ```
/// use std::num::NonZeroUsize;
/// use std::sync::Arc;
///
/// use binderkit::{AsyncInterface, AsyncStubBuilder, Result, Strong};
///
/// /// Serves one call at a time.
/// fn serial<I, S>(service: Arc<S>) -> Result<Strong<I>>
/// where
///     I: AsyncInterface<S> + ?Sized,
///     S: Send + Sync + 'static,
/// {
///     AsyncStubBuilder::new(service).max_calls(NonZeroUsize::MIN).build()
/// }
/// ```
#[must_use]
pub struct AsyncStubBuilder<I: Interface + ?Sized> {
    server: Server,
    executor: Option<Handle>,
    interface: PhantomData<fn(&I)>,
}

impl<I: Interface + ?Sized> AsyncStubBuilder<I> {
    /// Starts from the service: `AsyncStubBuilder::<dyn IFoo>::new(Arc::new(foo))`.
    pub fn new<S: Send + Sync + 'static>(service: Arc<S>) -> Self
    where
        I: AsyncInterface<S>,
    {
        let methods = Box::new(Typed::<I, S>(service, PhantomData));
        let (gate, turns) = (Gate::of::<I>(), Semaphore::new(DEFAULT_MAX_CALLS));
        Self { server: Server { methods, gate, turns }, executor: None, interface: PhantomData }
    }

    /// As [`StubBuilder::permission_checker`](super::StubBuilder::permission_checker). The checker
    /// runs in the call's task, so it should not block.
    pub fn permission_checker(
        mut self,
        holds: impl Fn(&str, Caller) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.server.gate.checker = Some(Box::new(holds));
        self
    }

    /// As [`StubBuilder::stability`](super::StubBuilder::stability).
    pub fn stability(mut self, stability: Stability) -> Self {
        self.server.gate.stability = stability;
        self
    }

    /// How many calls the object serves at once; further callers wait their turn. The default is
    /// 16,384. A method that awaits a call back to its own object needs two turns.
    pub fn max_calls(mut self, count: NonZeroUsize) -> Self {
        self.server.turns = Semaphore::new(count.get().min(Semaphore::MAX_PERMITS));
        self
    }

    /// The tokio runtime that runs the calls. The default is the one that `build` is called in.
    pub fn executor(mut self, executor: Handle) -> Self {
        self.executor = Some(executor);
        self
    }

    /// Makes the object. It fails with [`IllegalState`](crate::ErrorKind::IllegalState) if there is
    /// no tokio runtime to run its calls.
    pub fn build(self) -> Result<Strong<I>> {
        let executor = self.executor.map_or_else(current_executor, Ok)?;
        let stub = AsyncStub { server: Arc::new(self.server), executor };
        Ok(Strong::unchecked(Binder::deferred(stub)))
    }
}

impl<I: Interface + ?Sized> fmt::Debug for AsyncStubBuilder<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AsyncStubBuilder").field(&I::DESCRIPTOR).finish()
    }
}

type Dispatch<'a> = Pin<Box<dyn Future<Output = Result<()>> + Send + 'a>>;

/// A service without its type, so that all else here is compiled only once.
trait Methods: Send + Sync {
    fn dispatch<'a>(
        &'a self,
        code: Code,
        request: &'a mut Reader<'_>,
        reply: Reply<'a>,
    ) -> Dispatch<'a>;
}

struct Typed<I: ?Sized, S>(Arc<S>, PhantomData<fn(&I)>);

impl<I: AsyncInterface<S> + ?Sized, S: Send + Sync + 'static> Methods for Typed<I, S> {
    fn dispatch<'a>(
        &'a self,
        code: Code,
        request: &'a mut Reader<'_>,
        reply: Reply<'a>,
    ) -> Dispatch<'a> {
        Box::pin(I::dispatch_async(&self.0, code.0, request, reply))
    }
}

/// What an object shares with the tasks of its calls.
struct Server {
    methods: Box<dyn Methods>,
    gate: Gate,
    turns: Semaphore,
}

impl Server {
    async fn serve(&self, code: Code, request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        let (method, observation) = self.gate.open(code, request, reply)?;
        let handler = contain_async(async {
            self.gate.admit(method, request)?;
            // The semaphore is never closed.
            let _turn = self.turns.acquire().await;
            let reply = Reply::to(request, reply);
            self.methods.dispatch(code, request, reply).await
        });
        let outcome = handler.instrument(observation.span()).await;
        Gate::close(&observation, outcome, reply)
    }
}

struct AsyncStub {
    server: Arc<Server>,
    executor: Handle,
}

impl Deferred for AsyncStub {
    fn start(&self, code: Code, request: Parcel) -> Promise {
        let (pledge, promise) = Promise::new();
        let (server, context) = (self.server.clone(), Context::current());
        let answer = Answer(Some(pledge));
        self.executor.spawn(async move {
            let mut reply = request.blank_reply();
            let outcome =
                within(|_| context, server.serve(code, &mut request.reader(), &mut reply)).await;
            // What the request holds is released before the caller hears, as in a blocking call.
            // A destructor that panics must not cost the reply.
            let_go(request);
            answer.give(outcome.map(|()| reply));
        });
        promise
    }
}

impl Service for AsyncStub {
    fn descriptor(&self) -> &str {
        self.server.gate.table.descriptor
    }

    /// A blocking caller in this process runs the method itself. A task might never start, if that
    /// caller is on the executor's only thread.
    fn on_transact(&self, code: Code, request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        let _in_executor = self.executor.enter();
        block_on(tokio::task::unconstrained(self.server.serve(code, request, reply)))
    }

    fn stability(&self) -> Stability {
        self.server.gate.stability
    }
}

/// A task that is dropped must not leave its caller thinking that this process has died.
struct Answer(Option<Pledge>);

impl Answer {
    fn give(mut self, reply: Result<Parcel>) {
        if let Some(pledge) = self.0.take() {
            pledge.keep(reply);
        }
    }
}

impl Drop for Answer {
    fn drop(&mut self) {
        if let Some(pledge) = self.0.take() {
            pledge.keep(Err(executor_gone()));
        }
    }
}

/// Unlike tokio's, this may be called from within a task.
fn block_on<T>(work: impl Future<Output = T>) -> T {
    struct Unpark(Thread);
    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    let (mut work, waker) = (pin!(work), Waker::from(Arc::new(Unpark(thread::current()))));
    loop {
        match work.as_mut().poll(&mut task::Context::from_waker(&waker)) {
            Poll::Ready(output) => return output,
            Poll::Pending => thread::park(),
        }
    }
}
