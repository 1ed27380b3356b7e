//! The user's own types, and the options that change what is generated.

use std::collections::HashSet;

use binderkit::{Binder, ErrorKind, Result};
use binderkit_tests::aidl::lenient::i_lenient::Note;
use binderkit_tests::aidl::lenient::{ILenient, LenientProxy, LenientStub};
use binderkit_tests::aidl::options::custom::i_canvas::{Drawing, Ink, Stroke};
use binderkit_tests::aidl::options::custom::{CanvasProxy, CanvasStub, ICanvas, Surface, Unknown};
use binderkit_tests::aidl::wire::Point;
use binderkit_tests::custom::{Celsius, Rect};
use serde_json::json;

use crate::support::{call_raw, echoes};

struct Echo;

impl ICanvas for Echo {
    echoes! {
        rects(value: Option<&[Option<Rect>]>) -> Option<Vec<Option<Rect>>> = value.map(Vec::from);
        warmth(value: &Celsius) -> Celsius = value.clone();
        point(value: &Point) -> Point = value.clone();
    }

    fn draw(&self, value: i32, _: &Surface, _: Option<&Unknown>) -> Result<i32> {
        Ok(value)
    }
}

impl ILenient for Echo {
    fn echo(
        &self,
        note: Option<&Note>,
        _: Option<&str>,
        _: Option<&Binder>,
        _: Option<&[Option<String>]>,
        _: i32,
    ) -> Result<Option<Note>> {
        Ok(note.cloned())
    }
}

fn canvas() -> Binder {
    CanvasStub::new_binder(Echo).into()
}

#[test]
fn mapped_and_extern_types_travel_in_their_own_layouts() -> Result<()> {
    let proxy = CanvasProxy::new(canvas());
    let rects = Some(vec![Some(Rect { width: 3, height: 4 }), None]);
    assert_eq!(proxy.rects(rects.as_deref())?, rects);
    assert_eq!(call_raw(&canvas(), 1, &[2, 1, 3, 4, 0])?, [2, 1, 3, 4, 0]);
    assert_eq!(proxy.warmth(&Celsius(21.5))?, Celsius(21.5));
    assert_eq!(proxy.point(&Point { x: 1, y: 2 })?, Point { x: 1, y: 2 });
    Ok(())
}

#[test]
fn an_opaque_type_travels_as_null_and_a_real_one_is_named() -> Result<()> {
    assert_eq!(CanvasProxy::new(canvas()).draw(7, &Surface, None)?, 7);
    assert_eq!(call_raw(&canvas(), 4, &[7, 0, 0])?, [7]);
    for (request, name) in [([7, 1, 0], "custom.Surface"), ([7, 0, 1], "custom.Unknown")] {
        let error = call_raw(&canvas(), 4, &request).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadParcelable);
        assert!(error.message().contains(&format!("--map {name}=")), "{error}");
    }
    Ok(())
}

#[test]
fn with_nullable_references_anything_may_be_null() -> Result<()> {
    let proxy = LenientProxy::new(LenientStub::new_binder(Echo).into());
    for note in [None, Some(Note { text: None, marks: None })] {
        assert_eq!(proxy.echo(note.as_ref(), None, None, Some(&[None]), 0)?, note);
    }
    Ok(())
}

#[test]
fn plain_data_gains_serde_and_extra_derives() -> serde_json::Result<()> {
    let drawing =
        Drawing { stroke: Stroke::SolidInk(Ink::RED), digest: [7; 40], ..Drawing::default() };
    let digest = [7; 40].to_vec();
    let expected = json!({"title": "untitled", "stroke": {"solid_ink": 1}, "digest": digest});
    assert_eq!(serde_json::to_value(&drawing)?, expected);
    assert!(HashSet::from([drawing]).contains(&serde_json::from_value::<Drawing>(expected)?));
    assert_eq!(serde_json::from_str::<Drawing>("{}")?, Drawing::default());
    assert!(serde_json::from_str::<Drawing>(r#"{"digest": [1]}"#).is_err());
    Ok(())
}
