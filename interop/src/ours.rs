//! binderkit's service and client.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Mutex;
use std::sync::mpsc::{self, Sender};
use std::{fs::File, mem};

use binderkit::{Binder, Error, ErrorKind, Fd, Result, Strong};

pub use self::aidl::interop::IEverything;
use self::aidl::interop::{
    Bag, Choice, Colour, EverythingStub, IListener, ListenerStub, Point, bag,
};
use crate::{Abilities, Counted, NOTES, PATIENCE, TEXT, echoes, eventually, pattern};

mod aidl {
    binderkit::include_aidl!();
}

/// A new service.
pub fn service() -> Strong<dyn IEverything> {
    EverythingStub::new_binder(Everything::default())
}

#[derive(Default)]
struct Everything(Mutex<Vec<i32>>);

impl IEverything for Everything {
    echoes! { Result:
        a_boolean(value: bool) -> bool = value;
        a_byte(value: i8) -> i8 = value;
        a_char(value: u16) -> u16 = value;
        an_int(value: i32) -> i32 = value;
        a_long(value: i64) -> i64 = value;
        a_float(value: f32) -> f32 = value;
        a_double(value: f64) -> f64 = value;
        a_string(value: Option<&str>) -> Option<String> = value.map(String::from);
        a_colour(value: Colour) -> Colour = value;
        bytes(value: &[u8]) -> Vec<u8> = value.to_vec();
        a_choice(value: &Choice) -> Choice = value.clone();
        a_point(value: Option<&Point>) -> Option<Point> = value.cloned();
        a_bag(value: &Bag) -> Bag = value.clone();
        a_binder(value: Option<&Binder>) -> Option<Binder> = value.cloned();
        owns(listener: &Strong<dyn IListener>) -> bool = listener.as_binder().is_local();
    }

    fn outputs(
        &self,
        filled: &mut Vec<i32>,
        reversed: &mut Vec<String>,
        point: &mut Point,
    ) -> Result<()> {
        *filled = (1..).take(filled.len()).collect();
        reversed.reverse();
        *point = Point { x: 8, y: 9 };
        Ok(())
    }

    fn refuse(&self, message: &str) -> Result<()> {
        Err(Error::service_specific(<dyn IEverything>::REFUSED, message.to_owned()))
    }

    fn call_back(&self, listener: &Strong<dyn IListener>, value: i32) -> Result<i32> {
        listener.twice(value)
    }

    fn call_back_later(&self, listener: &Strong<dyn IListener>, value: i32) -> Result<()> {
        listener.tell(listener.twice(value)?)
    }

    fn create(&self) -> Result<Strong<dyn IListener>> {
        Ok(listener(mpsc::channel().0))
    }

    fn listeners(&self) -> Result<i32> {
        Ok(Counted::alive())
    }

    fn note(&self, number: i32) -> Result<()> {
        self.0.lock().unwrap().push(number);
        Ok(())
    }

    fn take_notes(&self) -> Result<Vec<i32>> {
        Ok(mem::take(&mut self.0.lock().unwrap()))
    }

    fn tee(&self, file: BorrowedFd<'_>, text: &str) -> Result<Fd> {
        Ok(crate::tee(file, text)?.into())
    }
}

struct Listener(Counted);

fn listener(told: Sender<i32>) -> Strong<dyn IListener> {
    ListenerStub::new_binder(Listener(Counted::new(told)))
}

impl IListener for Listener {
    fn twice(&self, value: i32) -> Result<i32> {
        Ok(2 * value)
    }

    fn tell(&self, value: i32) -> Result<()> {
        self.0.tell(value);
        Ok(())
    }
}

/// Calls every method, and panics at a wrong answer.
pub fn exercise(service: &Strong<dyn IEverything>, abilities: Abilities) -> Result<()> {
    service.as_binder().ping()?;
    values(&**service)?;
    bags(&**service, abilities)?;
    objects(&**service)?;
    oneway(&**service)?;
    descriptors(&**service, abilities)
}

fn values(service: &dyn IEverything) -> Result<()> {
    assert!(service.a_boolean(true)?);
    assert_eq!(service.a_byte(-128)?, -128);
    assert_eq!(service.a_char(0xfffe)?, 0xfffe);
    assert_eq!(service.an_int(i32::MIN)?, i32::MIN);
    assert_eq!(service.a_long(i64::MIN + 1)?, i64::MIN + 1);
    assert_eq!(service.a_float(-1.5)?, -1.5);
    assert_eq!(service.a_double(1e300)?, 1e300);
    assert_eq!(service.a_colour(Colour::GREEN)?, Colour::GREEN);
    for text in [None, Some(""), Some(TEXT)] {
        assert_eq!(service.a_string(text)?.as_deref(), text);
    }
    for bytes in [0, 1, 5, 300_000].map(pattern) {
        assert!(service.bytes(&bytes)? == bytes);
    }
    for choice in choices() {
        assert_eq!(service.a_choice(&choice)?, choice);
    }
    for point in [None, Some(Point::default())] {
        assert_eq!(service.a_point(point.as_ref())?, point);
    }

    let (mut filled, mut point) = (vec![0; 3], Point::default());
    let mut reversed = vec!["a".into(), TEXT.into()];
    service.outputs(&mut filled, &mut reversed, &mut point)?;
    assert_eq!((filled, point), (vec![1, 2, 3], Point { x: 8, y: 9 }));
    assert_eq!(reversed, [TEXT, "a"]);

    let refusal = service.refuse(TEXT).unwrap_err();
    assert_eq!((refusal.kind(), refusal.message()), (ErrorKind::ServiceSpecific(17), TEXT));
    Ok(())
}

fn choices() -> Vec<Choice> {
    vec![Choice::Number(-1), Choice::Text(TEXT.into()), Choice::Point(Point { x: 1, y: 2 })]
}

fn bags(service: &dyn IEverything, abilities: Abilities) -> Result<()> {
    let (mine, theirs) = (listener(mpsc::channel().0), service.create()?);
    let mut bag = Bag {
        size: bag::Size::HUGE,
        booleans: vec![true, false, true],
        chars: vec![1, 0xffff],
        longs: vec![i64::MAX],
        floats: vec![0.5],
        doubles: vec![-0.25],
        colours: vec![Colour::GREEN, Colour::BLUE],
        strings: vec![TEXT.into(), String::new()],
        sparse: Some(vec![None, Some(TEXT.into())]),
        matrix: [[1, 2, 3], [4, 5, 6]],
        points: vec![Point::default()],
        choices: choices(),
        object: Some(mine.as_binder().clone()),
        listeners: vec![mine, theirs],
        ..Bag::default()
    };
    let (reader, writer) = io::pipe()?;
    bag.files.extend(abilities.descriptors.then(|| Fd::from(OwnedFd::from(writer))));
    bag.extension.set(Point { x: 3, y: 4 })?;

    let mut back = service.a_bag(&bag)?;
    assert_eq!(back.extension.get()?, Some(Point { x: 3, y: 4 }));
    for file in mem::take(&mut back.files) {
        File::from(OwnedFd::try_from(file)?).write_all(b"!")?;
    }
    (bag.files, back.extension) = (Vec::new(), bag.extension.clone());
    assert_eq!(back, bag);
    if abilities.descriptors {
        assert_eq!(io::read_to_string(reader.take(1))?, "!");
    }
    Ok(())
}

fn objects(service: &dyn IEverything) -> Result<()> {
    let (sender, told) = mpsc::channel();
    let (mine, theirs) = (listener(sender), service.create()?);
    assert_eq!(service.call_back(&mine, 21)?, 42);
    assert_eq!(theirs.twice(4)?, 8);
    assert!(service.owns(&theirs)? && !service.owns(&mine)?);
    for object in [None, Some(mine.as_binder()), Some(theirs.as_binder())] {
        assert_eq!(service.a_binder(object)?.as_ref(), object);
    }
    service.call_back_later(&mine, 5)?;
    assert_eq!(told.recv_timeout(PATIENCE), Ok(10));

    drop((mine, theirs));
    eventually("every listener is released", || {
        service.listeners() == Ok(0) && Counted::alive() == 0
    });
    Ok(())
}

fn oneway(service: &dyn IEverything) -> Result<()> {
    NOTES.into_iter().try_for_each(|number| service.note(number))?;
    crate::await_notes(|| service.take_notes().unwrap());
    Ok(())
}

fn descriptors(service: &dyn IEverything, abilities: Abilities) -> Result<()> {
    let (reader, writer) = io::pipe()?;
    let copy = service.tee(writer.as_fd(), TEXT);
    drop(writer);
    if abilities.descriptors {
        assert_eq!(io::read_to_string(reader)?, TEXT);
        assert_eq!(io::read_to_string(File::from(OwnedFd::try_from(copy?)?))?, TEXT);
    } else {
        assert_eq!(copy.unwrap_err().kind(), ErrorKind::Unsupported);
    }
    service.an_int(0).map(drop)
}
