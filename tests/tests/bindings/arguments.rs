//! Arrays, lists and maps, and which way arguments travel.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd};

use binderkit::{Binder, ErrorKind, Fd, Result};
use binderkit_tests::aidl::constructs::i_arrays::{Card, Suit};
use binderkit_tests::aidl::constructs::i_outputs::Tally;
use binderkit_tests::aidl::constructs::{ArraysProxy, ArraysStub, IArrays};
use binderkit_tests::aidl::constructs::{IOutputs, OutputsProxy, OutputsStub};

use crate::support::{call_raw, echoes, kind, replying};

type SparseGrid = [[Option<String>; 2]; 2];
type Hands = BTreeMap<String, Vec<Card>>;

struct Echo;

impl IArrays for Echo {
    echoes! {
        grid(value: &[[i32; 3]; 2]) -> [[i32; 3]; 2] = *value;
        sparse_grid(value: Option<&SparseGrid>) -> Option<SparseGrid> = value.cloned();
        digest(value: &[u8; 40]) -> [u8; 40] = *value;
        bytes(value: &[u8]) -> Vec<u8> = value.to_vec();
        suits(value: Option<&[Suit]>) -> Option<Vec<Suit>> = value.map(Vec::from);
        hand(value: Option<&[Option<Card>]>) -> Option<Vec<Option<Card>>> = value.map(Vec::from);
        hands(value: &Hands) -> Hands = value.clone();
    }
}

impl IOutputs for Echo {
    fn fill(
        &self,
        sized: &mut Vec<i32>,
        optional: &mut Option<Vec<Option<String>>>,
        fixed: &mut [i64; 2],
    ) -> Result<()> {
        sized.iter_mut().zip(1..).for_each(|(slot, number)| *slot = number);
        let optional = optional.iter_mut().flatten();
        optional.zip(1..).for_each(|(slot, number)| *slot = Some(format!("{number}")));
        *fixed = [1, 2];
        Ok(())
    }

    fn append(&self, word: &str, fresh: &mut Vec<String>, kept: &mut Vec<String>) -> Result<i32> {
        fresh.push(word.into());
        kept.push(word.into());
        Ok(fresh.len() as i32 - 1)
    }

    fn bump(&self, fresh: &mut Tally, kept: &mut Tally) -> Result<()> {
        fresh.count += 1;
        kept.count += 1;
        Ok(())
    }

    fn spread(&self, source: Option<BorrowedFd>, slots: &mut Vec<Option<Fd>>) -> Result<()> {
        slots.fill(source.map(Fd::duplicate).transpose()?);
        Ok(())
    }
}

fn arrays() -> Binder {
    ArraysStub::new_binder(Echo).into()
}

fn outputs() -> Binder {
    OutputsStub::new_binder(Echo).into()
}

#[test]
fn fixed_and_nested_arrays_arrive_whole() -> Result<()> {
    let arrays = ArraysProxy::new(arrays());
    assert_eq!(arrays.grid(&[[1, 2, 3], [4, 5, 6]])?, [[1, 2, 3], [4, 5, 6]]);
    assert_eq!(arrays.digest(&[200; 40])?, [200; 40]);
    for grid in [None, Some([[Some("a".into()), None], [None, Some(String::new())]])] {
        assert_eq!(arrays.sparse_grid(grid.as_ref())?, grid);
    }
    Ok(())
}

#[test]
fn null_and_empty_stay_apart() -> Result<()> {
    let arrays = ArraysProxy::new(arrays());
    for suits in [None, Some(vec![]), Some(vec![Suit::SPADES, Suit(-7)])] {
        assert_eq!(arrays.suits(suits.as_deref())?, suits);
    }
    for hand in [None, Some(vec![]), Some(vec![None, Some(Card { suit: Suit::SPADES, rank: 3 })])] {
        assert_eq!(arrays.hand(hand.as_deref())?, hand);
    }
    Ok(())
}

#[test]
fn a_typed_map_is_a_count_and_untagged_pairs() -> Result<()> {
    let hands = Hands::from([("a".into(), vec![Card::default()]), ("b".into(), vec![])]);
    assert_eq!(ArraysProxy::new(arrays()).hands(&hands)?, hands);
    let one_empty_hand = [1, 1, 0x61, 0];
    assert_eq!(call_raw(&arrays(), 7, &one_empty_hand)?, one_empty_hand);
    Ok(())
}

#[test]
fn an_array_of_the_wrong_length_is_refused() {
    let (grid, bytes) = (1, 4);
    assert_eq!(kind(call_raw(&arrays(), grid, &[1, 3, 1, 2, 3])), ErrorKind::Malformed);
    assert_eq!(kind(call_raw(&arrays(), bytes, &[-1])), ErrorKind::NullPointer);
    assert_eq!(kind(call_raw(&arrays(), bytes, &[-2])), ErrorKind::Malformed);
    assert_eq!(kind(call_raw(&arrays(), bytes, &[i32::MAX])), ErrorKind::Malformed);
}

#[test]
fn an_out_array_is_made_at_the_callers_length() -> Result<()> {
    let outputs = OutputsProxy::new(outputs());
    let (mut sized, mut optional, mut fixed) = (vec![9; 3], Some(vec![None]), [9; 2]);
    outputs.fill(&mut sized, &mut optional, &mut fixed)?;
    assert_eq!(
        (&sized[..], &optional, fixed),
        (&[1, 2, 3][..], &Some(vec![Some("1".into())]), [1, 2])
    );
    optional = None;
    outputs.fill(&mut sized, &mut optional, &mut fixed)?;
    assert_eq!(optional, None);
    Ok(())
}

#[test]
fn an_out_arrays_length_is_bounded() {
    assert_eq!(kind(call_raw(&outputs(), 1, &[i32::MAX, -1])), ErrorKind::TooLarge);
}

#[test]
fn only_inout_values_reach_the_service() -> Result<()> {
    let outputs = OutputsProxy::new(outputs());
    let (mut fresh, mut kept) = (vec!["lost".into()], vec!["kept".into()]);
    assert_eq!(outputs.append("new", &mut fresh, &mut kept)?, 0);
    assert_eq!([fresh.join(" "), kept.join(" ")], ["new", "kept new"]);

    let (mut fresh, mut kept) = (Tally { count: 10 }, Tally { count: 10 });
    outputs.bump(&mut fresh, &mut kept)?;
    assert_eq!((fresh.count, kept.count), (2, 11));
    Ok(())
}

#[test]
fn an_out_descriptor_left_empty_is_refused() -> Result<()> {
    let (outputs, file) = (OutputsProxy::new(outputs()), File::open("/dev/null")?);
    let mut slots = vec![None; 2];
    assert_eq!(kind(outputs.spread(None, &mut slots)), ErrorKind::NullPointer);
    outputs.spread(Some(file.as_fd()), &mut slots)?;
    assert_eq!(slots.iter().flatten().count(), 2);
    Ok(())
}

#[test]
fn a_null_in_an_out_descriptor_array_is_not_read() {
    let (success, length, null) = (0, 1, 0);
    let outputs = OutputsProxy::new(replying(vec![success, length, null]));
    assert_eq!(kind(outputs.spread(None, &mut vec![None])), ErrorKind::NullPointer);
}
