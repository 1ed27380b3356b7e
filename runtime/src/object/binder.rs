//! The handle to an object, local or remote.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use super::local::{Handler, Local};
use super::remote::{Lease, Proxy};
use super::{
    Anchor, Call, Caller, Code, Context, Deferred, Mode, Promise, Remote, Served, Service,
};
use crate::error::{Error, ErrorKind, Result};
use crate::parcel::{
    Decode, Encode, Erased, Format, Null, Nullable, Parcel, Reader, Stability, unexpected_null,
};

/// An object that can be called and sent in a parcel: Android's `IBinder`.
///
/// An object has one identity in a process, however it arrived, and `Eq` and `Hash` follow it. The
/// object lives until its last holder, in any process, lets go or dies. A proxy also keeps its
/// [`Runtime`](crate::Runtime) alive.
///
/// ```
/// use binderkit::Binder;
/// # use binderkit::{Code, Parcel, Reader, Result};
/// # struct Printer;
/// # impl binderkit::Service for Printer {
/// #     fn descriptor(&self) -> &str { "com.example.IPrinter" }
/// #     fn on_transact(&self, _: Code, _: &mut Reader, _: &mut Parcel) -> Result<()> { Ok(()) }
/// # }
///
/// let domain = binderkit::testing::Domain::new()?;
/// let printer = Binder::new(Printer);
/// let proxy = domain.serve(printer.clone())?;
/// assert!(printer.is_local() && !proxy.is_local());
/// assert_eq!(proxy.descriptor()?, "com.example.IPrinter");
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Binder {
    object: Arc<Object>,
    /// On the handle rather than the object, because the runtime's own handles must not keep it alive.
    _lease: Option<Lease>,
}

enum Object {
    Local(Local),
    Remote(Proxy),
}

impl Binder {
    /// Makes a local object. It needs no runtime until it is sent to another process.
    pub fn new(service: impl Service) -> Self {
        Self::from_handler(Handler::Inline(Box::new(service)))
    }

    /// An empty request, in the format that this object reads.
    pub fn request(&self) -> Parcel {
        Parcel::with_format(self.format())
    }

    /// Calls the object and waits for its reply. Start `request` with [`request`](Self::request).
    pub fn transact(&self, code: Code, request: Parcel) -> Result<Parcel> {
        let reply = self.prepare(code, Mode::TwoWay, request).and_then(|call| self.send(call));
        reply.map_err(|error| self.name_call(code, error))
    }

    /// Calls the object without waiting for it. Such calls to one object run in the order sent.
    pub fn transact_oneway(&self, code: Code, request: Parcel) -> Result<()> {
        let sent = self.prepare(code, Mode::Oneway, request).and_then(|call| self.send(call));
        sent.map(drop).map_err(|error| self.name_call(code, error))
    }

    /// Whether the object lives in this process.
    pub fn is_local(&self) -> bool {
        self.as_local().is_some()
    }

    /// The service behind a local object, if it is an `S`.
    pub fn local<S: Service>(&self) -> Option<&S> {
        (self.as_local()?.service() as &dyn Any).downcast_ref()
    }

    /// A reference that does not keep the object alive.
    pub fn downgrade(&self) -> WeakBinder {
        WeakBinder(Arc::downgrade(&self.object))
    }
}

/// What transports and the layers above need.
impl Binder {
    #[cfg_attr(not(feature = "tokio"), allow(dead_code))]
    pub(crate) fn deferred(service: impl Deferred) -> Self {
        Self::from_handler(Handler::Deferred(Box::new(service)))
    }

    fn from_handler(handler: Handler) -> Self {
        Self::unleased(Arc::new(Object::Local(Local { handler, extras: Default::default() })))
    }

    /// A new, detached proxy. The transport sees to it that an object has only one.
    pub(crate) fn from_remote(remote: impl Remote, anchor: &Anchor) -> Self {
        Self::unleased(Arc::new(Object::Remote(Proxy {
            remote: Box::new(remote),
            anchor: anchor.clone(),
            descriptor: Default::default(),
            mourners: Default::default(),
        })))
    }

    /// The detached handle to an object in a parcel's slot.
    pub(crate) fn from_erased(erased: Erased) -> Result<Self> {
        let not_an_object = |_| Error::new(ErrorKind::Malformed, "the slot holds no object");
        erased.downcast().map(Self::unleased).map_err(not_an_object)
    }

    pub(crate) fn erased(&self) -> Erased {
        self.object.clone()
    }

    fn unleased(object: Arc<Object>) -> Self {
        Self { object, _lease: None }
    }

    /// A handle that does not keep the runtime alive: the only kind that the runtime may store.
    pub(crate) fn detached(&self) -> Self {
        Self::unleased(self.object.clone())
    }

    /// A handle fit to give to the user.
    pub(crate) fn leased(self) -> Self {
        let lease = self.proxy().and_then(|proxy| proxy.anchor.runtime.upgrade());
        Self { _lease: lease, ..self }
    }

    /// The transport's half of this proxy, if it is an `R`.
    pub(crate) fn remote<R: Remote>(&self) -> Option<&R> {
        (&*self.proxy()?.remote as &dyn Any).downcast_ref()
    }

    /// The process that owns a remote object.
    pub(crate) fn peer(&self) -> Option<Caller> {
        self.proxy().map(|proxy| proxy.remote.peer())
    }

    pub(crate) fn stability(&self) -> Stability {
        match &*self.object {
            Object::Local(local) => local.service().stability(),
            Object::Remote(proxy) => proxy.remote.stability(),
        }
    }

    /// The interface's name, if that takes no call.
    fn known_descriptor(&self) -> Option<&str> {
        match &*self.object {
            Object::Local(local) => Some(local.service().descriptor()),
            Object::Remote(proxy) => proxy.descriptor.get().map(String::as_str),
        }
    }

    #[cold]
    pub(super) fn name_call(&self, code: Code, error: Error) -> Error {
        let interface = self.known_descriptor().filter(|name| !name.is_empty());
        let interface = interface.unwrap_or("IBinder").escape_debug().to_string();
        match code.builtin_name() {
            Some(name) => error.in_call(&interface, name),
            None => error.in_call(&interface, code),
        }
    }

    #[inline]
    fn format(&self) -> Format {
        self.proxy().map_or_else(Format::default, |proxy| proxy.remote.format())
    }

    /// Fixes the call's deadline, and refuses a request that the object would misread.
    #[inline]
    pub(crate) fn prepare(&self, code: Code, mode: Mode, request: Parcel) -> Result<Call> {
        if !self.is_local() && request.format().layout != self.format().layout {
            let why =
                "the parcel is in another transport's layout; start it with `Binder::request`";
            return Err(Error::new(ErrorKind::IllegalArgument, why));
        }
        Ok(Call { code, mode, request, deadline: self.proxy().and_then(Proxy::deadline) })
    }

    #[inline]
    pub(super) fn send(&self, call: Call) -> Result<Parcel> {
        match &*self.object {
            Object::Local(local) => local.call(call.code, &call.request),
            Object::Remote(proxy) => proxy.remote.transact(call),
        }
    }

    /// Makes a call whose request goes on with `loan` and its padding.
    #[inline]
    pub(crate) fn send_lending(&self, mut call: Call, loan: &[u8]) -> Result<Parcel> {
        match (self.proxy(), loan) {
            (_, []) => self.send(call),
            (Some(proxy), _) => proxy.remote.transact_lending(call, loan),
            (None, _) => {
                call.request.put_padded(loan);
                self.send(call)
            }
        }
    }

    /// Hands an incoming call to this local object, on this thread. It never panics.
    #[inline]
    pub(crate) fn serve(&self, code: Code, request: Parcel, caller: Caller) -> Served {
        let Some(local) = self.as_local() else {
            return Served::Now(Err(Error::new(
                ErrorKind::Malformed,
                "the target lives elsewhere",
            )));
        };
        // A callback must not inherit the deadline of the call that its thread is waiting in.
        Context { caller: Some(caller), deadline: None }.enter(|| local.dispatch(code, request))
    }

    /// Makes a call without waiting for another process.
    #[cfg_attr(not(feature = "tokio"), allow(dead_code))]
    pub(crate) fn start(&self, call: Call) -> Promise {
        match &*self.object {
            Object::Local(local) => match local.dispatch(call.code, call.request) {
                Served::Now(reply) => Promise::ready(reply),
                Served::Later(promise) => promise,
            },
            Object::Remote(proxy) => proxy.remote.start(self, call),
        }
    }

    pub(super) fn as_local(&self) -> Option<&Local> {
        match &*self.object {
            Object::Local(local) => Some(local),
            Object::Remote(_) => None,
        }
    }

    pub(super) fn proxy(&self) -> Option<&Proxy> {
        match &*self.object {
            Object::Local(_) => None,
            Object::Remote(proxy) => Some(proxy),
        }
    }
}

impl Encode for Binder {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_object(Some((self.erased(), self.stability())))
    }
}

impl Decode for Binder {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        let object = reader.read_object()?.ok_or_else(|| unexpected_null("an object"))?;
        Self::from_erased(object).map(Self::leased)
    }
}

impl Nullable for Binder {
    const NULL: Null = Null::Object;
}

impl AsRef<Binder> for Binder {
    fn as_ref(&self) -> &Binder {
        self
    }
}

impl PartialEq for Binder {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.object, &other.object)
    }
}

impl Eq for Binder {}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.object).hash(state);
    }
}

impl fmt::Debug for Binder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple(if self.is_local() { "Local" } else { "Remote" });
        if let Some(descriptor) = self.known_descriptor() {
            tuple.field(&descriptor);
        }
        tuple.field(&Arc::as_ptr(&self.object)).finish()
    }
}

/// A reference to an object that does not keep it alive. See [`Binder::downgrade`].
///
/// ```
/// # use binderkit::{Code, Parcel, Reader, Result};
/// # struct Printer;
/// # impl binderkit::Service for Printer {
/// #     fn descriptor(&self) -> &str { "com.example.IPrinter" }
/// #     fn on_transact(&self, _: Code, _: &mut Reader, _: &mut Parcel) -> Result<()> { Ok(()) }
/// # }
/// let printer = binderkit::Binder::new(Printer);
/// let weak = printer.downgrade();
/// assert_eq!(weak.upgrade().as_ref(), Some(&printer));
/// drop(printer);
/// assert_eq!(weak.upgrade(), None);
/// ```
#[derive(Clone, Debug, Default)]
pub struct WeakBinder(Weak<Object>);

impl WeakBinder {
    /// The object, if it is still held: by any process if it is local, by this one if it is remote.
    pub fn upgrade(&self) -> Option<Binder> {
        self.upgrade_detached().map(Binder::leased)
    }

    pub(crate) fn upgrade_detached(&self) -> Option<Binder> {
        self.0.upgrade().map(Binder::unleased)
    }
}

impl PartialEq for WeakBinder {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

impl Eq for WeakBinder {}

impl Hash for WeakBinder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ptr().hash(state);
    }
}
