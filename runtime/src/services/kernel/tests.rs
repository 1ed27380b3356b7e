//! The client against mocks of each release's manager, and against our own host.

use std::collections::BTreeMap;
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use super::detect;
use super::directory::KernelDirectory;
use super::manager::Manager;
use super::protocol::{DebugInfo, Dialect, request};
use crate::services::directory::Directory;
use crate::services::name::Name;
use crate::services::policy::Policy;
use crate::services::subscription::Listener;
use crate::{
    Binder, Code, ErrorKind, Parcel, Partition, Pid, Reader, Result, Service,
    WireProfile as Profile,
};

const PATIENCE: Duration = Duration::from_secs(60);

/// Each release's methods in order. All but `list` and `debug` take a name first.
const BEFORE_11: &str = "get check add listByIndex";
const IN_11: &str = "get check add list watch unwatch declared clients remove";
const IN_12: &str = "get check add list watch unwatch declared instances apex clients remove debug";
const IN_13: &str =
    "get check add list watch unwatch declared instances apex connection clients remove debug";
const IN_14: &str = "get check add list watch unwatch declared instances apex updatable connection \
                     clients remove debug";
const IN_15: &str = "get get2 checkWrapped add list watch unwatch declared instances apex updatable \
                     connection clients remove debug";
const IN_16: &str = "get get2 check checkWrapped add list watch unwatch declared instances apex \
                     updatable connection clients remove debug";

const RELEASES: [(Profile, &str); 8] = [
    (Profile::ANDROID_9, BEFORE_11),
    (Profile::ANDROID_10, BEFORE_11),
    (Profile::ANDROID_11, IN_11),
    (Profile::ANDROID_12, IN_12),
    (Profile::ANDROID_13, IN_13),
    (Profile::ANDROID_14, IN_14),
    (Profile::ANDROID_15, IN_15),
    (Profile::ANDROID_16, IN_16),
];

#[derive(Default)]
struct Mock {
    release: u32,
    tag: [u8; 4],
    methods: Vec<String>,
    refuses_to_list: bool,
    services: Mutex<BTreeMap<String, Binder>>,
    listeners: Mutex<Vec<Binder>>,
    /// The methods that have read a name, and so could have changed or started something.
    reached: Mutex<Vec<String>>,
}

impl Mock {
    fn new(profile: Profile, methods: &str) -> Self {
        let methods = methods.split_whitespace().map(String::from).collect();
        Self { release: profile.release(), tag: *b"SYST", methods, ..Self::default() }
    }

    fn accepts_token(&self, request: &mut Reader) -> Result<bool> {
        for _ in 0..if self.release == 9 { 1 } else { 2 } {
            request.read::<u32>()?;
        }
        Ok((self.release < 11 || request.read::<u32>()?.to_be_bytes() == self.tag)
            && request.read::<String>()? == "android.os.IServiceManager")
    }

    fn answer(&self, method: &str, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
        let names = Vec::from_iter(self.services.lock().unwrap().keys().cloned());
        match method {
            "list" if self.refuses_to_list => {
                return request
                    .read::<i32>()
                    .and(reply.write_exception(ErrorKind::Security.into()));
            }
            "list" => return request.read::<i32>().and(reply.write(&names)),
            "listByIndex" => {
                let name = names.get(request.read::<u32>()? as usize);
                return reply.write(name.ok_or(ErrorKind::Security)?);
            }
            "debug" => return reply.write(&0),
            _ => {}
        }
        let name: String = request.read()?;
        self.reached.lock().unwrap().push(method.into());
        let found = self.services.lock().unwrap().get(&name).cloned();
        match method {
            "check" if self.release < 11 && found.is_none() => reply.write(&0),
            "check" => reply.write(&found),
            "checkWrapped" => {
                reply.write_all(&[&1, &0, &1])?;
                reply.write_sized(|fields| fields.write_all(&[&found, &false]))
            }
            "checkInUnion" => reply.write_all(&[&1, &0, &found]),
            "add" => {
                let service: Binder = request.read()?;
                assert_eq!((request.read::<i32>()?, request.read::<i32>()?), (0, 8));
                self.services.lock().unwrap().insert(name.clone(), service.clone());
                for listener in &*self.listeners.lock().unwrap() {
                    let mut notice = listener.request();
                    notice.write_token("android.os.IServiceCallback")?;
                    notice.write_all(&[&name, &service])?;
                    listener.transact_oneway(Code(1), notice)?;
                }
                if self.release < 11 { reply.write(&0) } else { Ok(()) }
            }
            "watch" => request.read().map(|new| self.listeners.lock().unwrap().push(new)),
            "unwatch" => request.read::<Binder>().map(|old| {
                self.listeners.lock().unwrap().retain(|listener| *listener != old);
            }),
            _ => panic!("the client has no use for {method}"),
        }
    }
}

impl Service for Mock {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, code: Code, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
        let (method, fits) = (self.methods.get(code.0 as usize - 1), self.accepts_token(request));
        if self.release < 11 {
            // The manager in C has one status for every fault.
            let answer =
                method.filter(|_| fits == Ok(true)).map(|it| self.answer(it, request, reply));
            return answer.and_then(Result::ok).ok_or(ErrorKind::Security.into());
        }
        let method = method.ok_or(ErrorKind::UnknownTransaction)?;
        if fits != Ok(true) {
            return Err(ErrorKind::WrongInterface.into());
        }
        reply.write(&0)?;
        self.answer(method, request, reply)
    }
}

fn name(text: &str) -> Name {
    Name::new(text).unwrap()
}

fn object() -> Binder {
    Binder::new(Mock::default())
}

fn detected(mock: Mock, chosen: Option<Profile>) -> Result<Dialect> {
    detect::dialect(&Binder::new(mock), chosen)
}

fn exercise(manager: &Binder, dialect: Dialect) {
    let (directory, service) = (KernelDirectory::new(manager.clone(), dialect), object());
    let (sender, arrivals) = mpsc::channel();
    let _watch =
        directory.watch(&name("b"), Listener::new(move |it| drop(sender.send(it)))).unwrap();
    assert_eq!(directory.check(&name("b")), Ok(None));

    directory.add(&name("b"), &service).unwrap();
    assert_eq!(arrivals.recv_timeout(PATIENCE).as_ref(), Ok(&service));
    assert_eq!(directory.check(&name("b")), Ok(Some(service)));
    directory.add(&name("a"), &object()).unwrap();
    assert_eq!(directory.list().unwrap(), ["a", "b"]);
}

#[test]
fn each_release_is_detected_without_side_effects_and_then_spoken() {
    for (profile, methods) in RELEASES {
        let manager = Binder::new(Mock::new(profile, methods));
        let (dialect, mock) = (detect::dialect(&manager, None), manager.local::<Mock>().unwrap());
        assert_eq!(dialect, Ok(Dialect::of(profile)));
        let harmless: &[&str] = if profile.release() < 11 { &["check"] } else { &[] };
        assert_eq!(*mock.reached.lock().unwrap(), harmless);

        exercise(&manager, dialect.unwrap());
        assert_eq!(*mock.listeners.lock().unwrap(), []);
    }
}

#[test]
fn the_builds_of_android_15_that_send_no_metadata_with_a_service_are_spoken() {
    let methods = IN_15.replace("checkWrapped", "checkInUnion");
    let manager = Binder::new(Mock::new(Profile::ANDROID_15, &methods));
    exercise(&manager, detect::dialect(&manager, None).unwrap());
}

#[test]
fn the_partition_is_detected() {
    let mock = Mock { tag: *b"VNDR", ..Mock::new(Profile::ANDROID_13, IN_13) };
    let expected = Profile::ANDROID_13.with_partition(Partition::Vendor);
    assert_eq!(detected(mock, None).unwrap().profile, expected);
}

#[test]
fn a_manager_that_forbids_listing_is_still_detected() {
    let mock = Mock { refuses_to_list: true, ..Mock::new(Profile::ANDROID_15, IN_15) };
    assert_eq!(detected(mock, None).unwrap().profile, Profile::ANDROID_15);
}

#[test]
fn methods_appended_to_android_16_do_no_harm() {
    let mock = Mock::new(Profile::ANDROID_16, &format!("{IN_16} later"));
    assert_eq!(detected(mock, None).unwrap().profile, Profile::ANDROID_16);
}

#[test]
fn an_unknown_numbering_is_refused() {
    let shifted = format!("new {IN_16}");
    let (longer, shorter) = (format!("{IN_11} later"), "get check add list");
    for methods in [&shifted, &longer, shorter, ""] {
        let refusal = detected(Mock::new(Profile::ANDROID_16, methods), None).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Unsupported);
        assert!(refusal.message().contains("wire_profile"), "{refusal}");
    }
}

#[test]
fn a_chosen_profile_holds_but_the_managers_numbering_is_used() {
    for methods in [IN_14, IN_15, IN_16] {
        let manager = Binder::new(Mock::new(Profile::ANDROID_15, methods));
        let dialect = detect::dialect(&manager, Some(Profile::ANDROID_15)).unwrap();
        assert_eq!(dialect.profile, Profile::ANDROID_15);
        exercise(&manager, dialect);
    }
}

#[test]
fn a_chosen_profile_settles_a_doubt_unless_it_is_android_15() {
    let mock = || Mock::new(Profile::ANDROID_11, &format!("{IN_11} later"));
    assert_eq!(detected(mock(), Some(Profile::ANDROID_11)), Ok(Dialect::of(Profile::ANDROID_11)));
    let refusal = detected(mock(), Some(Profile::ANDROID_15)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Unsupported);
}

#[test]
fn an_add_that_reaches_a_look_up_is_not_taken_for_a_success() {
    let manager = Binder::new(Mock::new(Profile::ANDROID_16, IN_16));
    let directory = KernelDirectory::new(manager, Dialect::of(Profile::ANDROID_14));
    assert_eq!(directory.add(&name("a"), &object()).unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn our_host_serves_each_release() {
    for (profile, _) in RELEASES {
        exercise(
            &Binder::new(Manager::new(Dialect::of(profile), Policy::Open)),
            Dialect::of(profile),
        );
    }
}

#[test]
fn our_host_lists_by_priority_and_reports_pids() {
    let manager = Binder::new(Manager::new(Dialect::of(Profile::ANDROID_16), Policy::Open));
    let call = |code, arguments: &[&dyn crate::Encode]| {
        let mut request = request(Profile::ANDROID_16).unwrap();
        request.write_all(arguments).unwrap();
        manager.transact(Code(code), request).unwrap()
    };
    fn result<T: crate::Decode>(reply: Parcel) -> T {
        let mut reader = reply.reader();
        reader.read_status().and_then(|()| reader.read()).unwrap()
    }
    for (name, priority) in [("critical", 1), ("high", 2)] {
        result::<()>(call(5, &[&name, &object(), &false, &priority]));
    }
    assert_eq!(result::<Vec<String>>(call(6, &[&2])), ["high"]);
    assert!(!result::<bool>(call(9, &[&"high"])));
    let pids = Vec::from_iter(result::<Vec<DebugInfo>>(call(16, &[])).iter().map(|info| info.pid));
    assert_eq!(pids, [Pid::current().0; 2]);
}
