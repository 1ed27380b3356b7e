//! The requests and replies that libbinder writes, byte for byte.

use std::sync::mpsc;

use binderkit::{ErrorKind, Parcel};
use binderkit_tests::aidl::wire::{IWire, Level, Point, Record, Shape, Span, WireProxy};
use serde::Deserialize;

use crate::support::{kind, raw_service, rest, wire_stub};

#[derive(Deserialize)]
struct Vector {
    method: String,
    args: serde_json::Value,
    code: u32,
    request: String,
    reply: Option<String>,
}

fn hex(words: &[i32]) -> String {
    let words: Vec<_> = words.iter().map(|word| format!("{:08x}", word.swap_bytes())).collect();
    words.join(" ")
}

/// Makes the calls of `vectors.jsonl` in its order, and checks their results.
fn make_calls(wire: &WireProxy) -> binderkit::Result<()> {
    let point = |x, y| Point { x, y };
    assert!(wire.a_boolean(true)?);
    assert_eq!(wire.a_byte(-2)?, -2);
    assert_eq!(wire.a_char(0xe9)?, 0xe9);
    assert_eq!(wire.a_long(-4_294_967_298)?, -4_294_967_298);
    assert_eq!(wire.a_float(1.5)?, 1.5);
    assert_eq!(wire.a_double(-0.25)?, -0.25);
    for text in [None, Some(""), Some("a"), Some("ab"), Some("é启😀")] {
        assert_eq!(wire.a_string(text)?.as_deref(), text);
    }
    for level in [Level::LOW, Level(99)] {
        assert_eq!(wire.a_level(level)?, level);
    }
    assert_eq!(wire.a_span(Span::WIDE)?, Span::WIDE);
    assert_eq!(wire.booleans(&[true, false, true])?, [true, false, true]);
    for bytes in [None, Some(&[][..]), Some(&[1, 2, 3, 4, 255])] {
        assert_eq!(wire.bytes(bytes)?.as_deref(), bytes);
    }
    assert_eq!(wire.chars(&[0x61, 0x542f])?, [0x61, 0x542f]);
    assert_eq!(wire.longs(&[1, -1])?, [1, -1]);
    let levels = [Level::LOW, Level::MID, Level::HIGH];
    assert_eq!(wire.levels(&levels)?, levels);
    for strings in [None, Some(vec![Some("x".into()), None, Some(String::new())])] {
        assert_eq!(wire.strings(strings.as_deref())?, strings);
    }
    assert_eq!(wire.fixed_bytes(&[7, 8, 9])?, [7, 8, 9]);
    for value in [None, Some(point(1, 2))] {
        assert_eq!(wire.a_point(value.as_ref())?, value);
    }
    let points = Some(vec![Some(point(1, 2)), None]);
    assert_eq!(wire.points(points.as_deref())?, points);
    for shape in [Shape::Radius(3), Shape::Label("hi".into()), Shape::Corners(vec![point(3, 4)])] {
        assert_eq!(wire.a_shape(&shape)?, shape);
    }

    let full = Record {
        id: 9,
        name: "n".into(),
        note: Some("t".into()),
        level: Level::HIGH,
        origin: point(1, 2),
        target: Some(point(3, 4)),
        shape: Shape::Radius(6),
        matrix: [[1, 2], [3, 4]],
        tags: vec!["a".into(), "bc".into()],
        ..Record::default()
    };
    let mut extended = Record::default();
    extended.extension.set(point(1, 2))?;
    for record in [Record::default(), full, extended] {
        assert_eq!(wire.a_record(&record)?, record);
    }
    assert_eq!(wire.a_binder(None)?, None);

    let (mut filled, mut doubled, mut out) = (vec![0; 3], vec![5, 6], Point::default());
    assert_eq!(wire.outputs(&mut filled, &mut doubled, &mut out)?, 42);
    assert_eq!((filled, doubled, out), (vec![1, 2, 3], vec![10, 12], point(8, 9)));
    assert_eq!(kind(wire.fail(-1)), ErrorKind::Security);
    assert_eq!(kind(wire.fail(-3)), ErrorKind::IllegalArgument);
    assert_eq!(kind(wire.fail(-8)), ErrorKind::ServiceSpecific(17));
    wire.notify(4)
}

#[test]
fn requests_and_replies_are_those_of_libbinder() {
    let (stub, (sender, seen)) = (wire_stub(), mpsc::channel());
    let tap = raw_service(move |code, request, reply| {
        let (request, mut forwarded) = (rest(request), Parcel::new());
        request.iter().try_for_each(|word| forwarded.write(word))?;
        let answer = rest(&mut stub.transact(code, forwarded)?.reader());
        sender.send((code.0, hex(&request), hex(&answer))).unwrap();
        answer.iter().try_for_each(|word| reply.write(word))
    });
    make_calls(&WireProxy::new(tap)).unwrap();

    let vectors = include_str!("vectors.jsonl").lines();
    let mut vectors: Vec<Vector> =
        vectors.map(|line| serde_json::from_str(line).unwrap()).collect();
    // An object's address is a transport's to write.
    vectors.retain(|vector| vector.method != "aBinder" || vector.args[0].is_null());
    let seen: Vec<_> = seen.try_iter().collect();
    assert_eq!((seen.len(), vectors.len()), (39, 39));
    for (vector, (code, request, reply)) in vectors.into_iter().zip(seen) {
        let call = format!("{}{}", vector.method, vector.args);
        assert_eq!((code, request), (vector.code, vector.request), "{call}");
        if let Some(expected) = vector.reply {
            assert_eq!(reply, expected, "{call}");
        }
    }
}
