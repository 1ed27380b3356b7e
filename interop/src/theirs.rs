//! rsbinder's service and client.

use std::error::Error;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::{fs::File, mem};

use rsbinder::{BinderResult, Interface, ParcelFileDescriptor, SIBinder, Status, Strong};

use self::aidl::interop::Bag::{Bag, Size::Size};
pub use self::aidl::interop::IEverything::IEverything;
use self::aidl::interop::IEverything::{BnEverything, REFUSED};
use self::aidl::interop::IListener::{BnListener, IListener};
use self::aidl::interop::{Choice::Choice, Colour::Colour, Point::Point};
use crate::{Abilities, Counted, NOTES, PATIENCE, TEXT, echoes, eventually, pattern};

#[allow(clippy::all, unused)]
mod aidl {
    rsbinder::include_aidl!("rsbinder");
}

type Outcome = Result<(), Box<dyn Error>>;

/// A new service.
pub fn service() -> Strong<dyn IEverything> {
    BnEverything::new_binder(Everything::default())
}

#[derive(Default)]
struct Everything(Mutex<Vec<i32>>);

impl Interface for Everything {}

impl IEverything for Everything {
    echoes! { BinderResult:
        aBoolean(value: bool) -> bool = value;
        aByte(value: i8) -> i8 = value;
        aChar(value: u16) -> u16 = value;
        anInt(value: i32) -> i32 = value;
        aLong(value: i64) -> i64 = value;
        aFloat(value: f32) -> f32 = value;
        aDouble(value: f64) -> f64 = value;
        aString(value: Option<&str>) -> Option<String> = value.map(String::from);
        aColour(value: Colour) -> Colour = value;
        bytes(value: &[u8]) -> Vec<u8> = value.to_vec();
        aChoice(value: &Choice) -> Choice = value.clone();
        aPoint(value: Option<&Point>) -> Option<Point> = value.cloned();
        aBag(value: &Bag) -> Bag = copy(value)?;
        aBinder(value: Option<&SIBinder>) -> Option<SIBinder> = value.cloned();
        owns(listener: &Strong<dyn IListener>) -> bool = !listener.as_binder().is_remote();
    }

    fn outputs(
        &self,
        filled: &mut Vec<i32>,
        reversed: &mut Vec<String>,
        point: &mut Point,
    ) -> BinderResult<()> {
        *filled = (1..).take(filled.len()).collect();
        reversed.reverse();
        *point = Point { x: 8, y: 9 };
        Ok(())
    }

    fn refuse(&self, message: &str) -> BinderResult<()> {
        Err(Status::new_service_specific_error(REFUSED, Some(message.into())))
    }

    fn callBack(&self, listener: &Strong<dyn IListener>, value: i32) -> BinderResult<i32> {
        listener.twice(value)
    }

    fn callBackLater(&self, listener: &Strong<dyn IListener>, value: i32) -> BinderResult<()> {
        listener.tell(listener.twice(value)?)
    }

    fn create(&self) -> BinderResult<Strong<dyn IListener>> {
        Ok(listener(mpsc::channel().0))
    }

    fn listeners(&self) -> BinderResult<i32> {
        Ok(Counted::alive())
    }

    fn note(&self, number: i32) -> BinderResult<()> {
        self.0.lock().unwrap().push(number);
        Ok(())
    }

    fn takeNotes(&self) -> BinderResult<Vec<i32>> {
        Ok(mem::take(&mut self.0.lock().unwrap()))
    }

    fn tee(&self, file: &ParcelFileDescriptor, text: &str) -> BinderResult<ParcelFileDescriptor> {
        Ok(ParcelFileDescriptor::new(crate::tee(file.as_fd(), text).unwrap()))
    }
}

/// Its holder and its descriptors keep a `Bag` from being `Clone`.
fn copy(bag: &Bag) -> rsbinder::Result<Bag> {
    let mut copy = Bag {
        size: bag.size,
        booleans: bag.booleans.clone(),
        chars: bag.chars.clone(),
        longs: bag.longs.clone(),
        floats: bag.floats.clone(),
        doubles: bag.doubles.clone(),
        colours: bag.colours.clone(),
        strings: bag.strings.clone(),
        sparse: bag.sparse.clone(),
        absent: bag.absent.clone(),
        matrix: bag.matrix,
        points: bag.points.clone(),
        choices: bag.choices.clone(),
        listeners: bag.listeners.clone(),
        object: bag.object.clone(),
        files: bag.files.iter().map(|file| file.try_clone()).collect::<Result<_, _>>()?,
        ..Bag::default()
    };
    if let Some(point) = bag.extension.get_parcelable::<Point>()? {
        copy.extension.set_parcelable(point)?;
    }
    Ok(copy)
}

struct Listener(Counted);

fn listener(told: Sender<i32>) -> Strong<dyn IListener> {
    BnListener::new_binder(Listener(Counted::new(told)))
}

impl Interface for Listener {}

impl IListener for Listener {
    fn twice(&self, value: i32) -> BinderResult<i32> {
        Ok(2 * value)
    }

    fn tell(&self, value: i32) -> BinderResult<()> {
        self.0.tell(value);
        Ok(())
    }
}

/// Calls every method, and panics at a wrong answer.
pub fn exercise(service: &Strong<dyn IEverything>, abilities: Abilities) -> Outcome {
    service.as_binder().ping_binder()?;
    values(&**service)?;
    bags(&**service, abilities)?;
    objects(&**service, abilities)?;
    NOTES.into_iter().try_for_each(|number| service.note(number))?;
    crate::await_notes(|| service.takeNotes().unwrap());
    if abilities.descriptors { descriptors(&**service) } else { Ok(()) }
}

fn values(service: &dyn IEverything) -> Outcome {
    assert!(service.aBoolean(true)?);
    assert_eq!(service.aByte(-128)?, -128);
    assert_eq!(service.aChar(0xfffe)?, 0xfffe);
    assert_eq!(service.anInt(i32::MIN)?, i32::MIN);
    assert_eq!(service.aLong(i64::MIN + 1)?, i64::MIN + 1);
    assert_eq!(service.aFloat(-1.5)?, -1.5);
    assert_eq!(service.aDouble(1e300)?, 1e300);
    assert_eq!(service.aColour(Colour::GREEN)?, Colour::GREEN);
    for text in [None, Some(""), Some(TEXT)] {
        assert_eq!(service.aString(text)?.as_deref(), text);
    }
    for bytes in [0, 1, 5, 300_000].map(pattern) {
        assert!(service.bytes(&bytes)? == bytes);
    }
    for choice in choices() {
        assert_eq!(service.aChoice(&choice)?, choice);
    }
    for point in [None, Some(Point::default())] {
        assert_eq!(service.aPoint(point.as_ref())?, point);
    }

    let (mut filled, mut point) = (vec![0; 3], Point::default());
    let mut reversed = vec!["a".into(), TEXT.into()];
    service.outputs(&mut filled, &mut reversed, &mut point)?;
    assert_eq!((filled, point), (vec![1, 2, 3], Point { x: 8, y: 9 }));
    assert_eq!(reversed, [TEXT, "a"]);

    let refusal = service.refuse(TEXT).unwrap_err();
    assert_eq!(refusal.service_specific_error(), 17);
    assert!(refusal.to_string().contains(TEXT), "{refusal}");
    Ok(())
}

fn choices() -> Vec<Choice> {
    vec![Choice::Number(-1), Choice::Text(TEXT.into()), Choice::Point(Point { x: 1, y: 2 })]
}

fn bags(service: &dyn IEverything, abilities: Abilities) -> Outcome {
    let (mine, theirs) = (listener(mpsc::channel().0), service.create()?);
    let mut bag = Bag {
        size: Size::HUGE,
        booleans: vec![false, true],
        chars: vec![0xd800],
        longs: vec![i64::MIN, 1],
        floats: vec![-0.5],
        doubles: vec![0.25],
        colours: vec![Colour::BLUE, Colour::GREEN, Colour::RED],
        strings: vec![String::new(), TEXT.into()],
        sparse: Some(vec![Some(TEXT.into()), None]),
        matrix: [[6, 5, 4], [3, 2, 1]],
        points: vec![Point::default()],
        choices: choices(),
        object: Some(mine.as_binder()),
        listeners: vec![mine, theirs],
        ..Bag::default()
    };
    let (reader, writer) = io::pipe()?;
    bag.files.extend(abilities.descriptors.then(|| ParcelFileDescriptor::new(writer)));
    bag.extension.set_parcelable(Arc::new(Point { x: 3, y: 4 }))?;

    let back = service.aBag(&bag)?;
    assert_eq!(back.extension.get_parcelable()?.as_deref(), Some(&Point { x: 3, y: 4 }));
    macro_rules! assert_same {
        ($($field:ident)*) => { $(assert_eq!(back.$field, bag.$field);)* };
    }
    assert_same!(size booleans chars longs floats doubles colours strings sparse absent matrix);
    assert_same!(points choices object listeners);
    if abilities.descriptors {
        File::from(back.files[0].as_fd().try_clone_to_owned()?).write_all(b"!")?;
        assert_eq!(io::read_to_string(reader.take(1))?, "!");
    }
    Ok(())
}

fn objects(service: &dyn IEverything, abilities: Abilities) -> Outcome {
    let (sender, told) = mpsc::channel();
    let (mine, theirs) = (listener(sender), service.create()?);
    assert_eq!(service.callBack(&mine, 21)?, 42);
    assert_eq!(theirs.twice(4)?, 8);
    assert!(service.owns(&theirs)? && !service.owns(&mine)?);
    for object in [None, Some(mine.as_binder()), Some(theirs.as_binder())] {
        assert_eq!(service.aBinder(object.as_ref())?, object);
    }
    service.callBackLater(&mine, 5)?;
    assert_eq!(told.recv_timeout(PATIENCE), Ok(10));

    drop((mine, theirs));
    // If its one connection is busy, rsbinder keeps a release for its reply to the next callback.
    if abilities.spare_connections {
        eventually("every listener is released", || {
            service.listeners().unwrap() + Counted::alive() == 0
        });
    }
    Ok(())
}

fn descriptors(service: &dyn IEverything) -> Outcome {
    let (reader, writer) = io::pipe()?;
    let copy = service.tee(&ParcelFileDescriptor::new(writer), TEXT)?;
    assert_eq!(io::read_to_string(reader)?, TEXT);
    assert_eq!(io::read_to_string(File::from(OwnedFd::from(copy)))?, TEXT);
    Ok(())
}
