//! Reads an input as the choices of a mock peer. Messages are well formed unless the script damages
//! them, so that a run gets past the decoder and into the state behind it.

use std::os::fd::AsFd;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::stage::Stage;

/// Once the bytes run out, every choice is 0.
pub struct Script<'a>(pub &'a [u8]);

/// A part of a message's data.
pub enum Item {
    Word(u32),
    Zeros(usize),
    /// An object of the mock's own.
    Own(u8),
    /// One of the objects that the runtime has sent, or might have.
    Theirs(u8),
    Descriptor,
}

impl<'a> Script<'a> {
    /// How many steps one input may have.
    pub const STEPS: usize = 64;

    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn below(&mut self, limit: u8) -> u8 {
        self.byte() % limit
    }

    /// True one time in eight.
    pub fn rarely(&mut self) -> bool {
        self.byte() >= 224
    }

    /// Mostly small, and sometimes negative or anything at all.
    pub fn word(&mut self) -> u32 {
        match self.byte() {
            small @ ..224 => small.into(),
            224..240 => u32::from_le_bytes([(); 4].map(|()| self.byte())),
            negative => negative as i8 as u32,
        }
    }

    pub fn noise(&mut self, stage: &Stage) -> &'a [u8] {
        stage.stop_checking_order();
        let length = usize::from(self.byte()).min(self.0.len());
        self.0.split_off(..length).unwrap()
    }

    /// A puppet's method, or a code that every object answers.
    pub fn code(&mut self) -> u32 {
        const BUILT_IN: [&[u8; 4]; 4] = [b"_PNG", b"_NTF", b"_DMP", b"_EXT"];
        match self.below(16) {
            method @ ..12 => method.into(),
            other => u32::from_be_bytes(*BUILT_IN[usize::from(other - 12)]),
        }
    }

    pub fn items(&mut self) -> Vec<Item> {
        let count = self.below(16);
        let item = |_| match self.below(8) {
            0..=2 => Item::Word(self.word()),
            3 => Item::Zeros(64 * usize::from(self.byte())),
            4 => Item::Own(self.below(8)),
            5 | 6 => Item::Theirs(self.byte()),
            _ => Item::Descriptor,
        };
        (0..count).map(item).collect()
    }

    /// Rarely overwrites a few bytes near either end, or cuts the end off.
    pub fn damage(&mut self, bytes: &mut Vec<u8>, stage: &Stage) {
        while !bytes.is_empty() && self.rarely() {
            stage.stop_checking_order();
            let (at, last) = (usize::from(self.byte()) % bytes.len(), bytes.len() - 1);
            match self.below(4) {
                0 => bytes.truncate(at),
                1 => bytes[last - at] = self.byte(),
                _ => bytes[at] = self.byte(),
            }
        }
    }
}

/// Gives the runtime a moment to answer. Nothing is judged by whether it does.
pub fn await_input(socket: impl AsFd) -> bool {
    const MOMENT: Timespec = Timespec { tv_sec: 0, tv_nsec: 5_000_000 };
    poll(&mut [PollFd::new(&socket, PollFlags::IN)], Some(&MOMENT)) == Ok(1)
}

pub fn to_bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}
