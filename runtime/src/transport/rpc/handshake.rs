//! How a connection opens. A state machine: no I/O.

use super::wire::Version;
use crate::transport::common::Fault;

/// Sent once by the side that will make the calls.
pub(super) const INIT: [u8; 8] = *b"cci\0\0\0\0\0";

const HEADER_SIZE: usize = 16;
const INCOMING: u8 = 1;

/// The secret by which further connections join a session.
pub(super) type SessionId = [u8; 32];

/// What every connection of a session shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Terms {
    pub(super) version: Version,
    pub(super) descriptors: bool,
}

/// Who makes the calls on a connection, in libbinder's words: as its client sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Outgoing,
    Incoming,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Request {
    Found(Terms),
    Join(SessionId, Direction),
}

/// All that a client sends before its first command.
pub(super) fn greeting(terms: Terms, join: Option<(&[u8], Direction)>) -> Vec<u8> {
    let (id, direction) = join.unwrap_or((&[], Direction::Outgoing));
    let (options, init) = match direction {
        Direction::Outgoing => (0, &INIT[..]),
        Direction::Incoming => (INCOMING, &[][..]),
    };
    let (version, id_size) = (terms.version.0.to_le_bytes(), (id.len() as u16).to_le_bytes());
    [&version[..], &[options, terms.descriptors.into()], &[0; 8], &id_size, id, init].concat()
}

/// The terms that a server has answered an offer with.
pub(super) fn agreed(offer: Terms, answer: [u8; 8]) -> Result<Terms, Fault> {
    let version = Version(u64::from_le_bytes(answer) as u32);
    let within = version <= offer.version;
    within.then_some(Terms { version, ..offer }).ok_or(Fault("a version that was not offered"))
}

pub(super) fn check_init(bytes: &[u8]) -> Result<(), Fault> {
    bytes.starts_with(&INIT[..4]).then_some(()).ok_or(Fault("a garbled greeting"))
}

/// The server's side.
pub(super) struct Reception {
    best: Terms,
    stage: Stage,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Stage {
    Header,
    Id(Direction),
    Init(Request),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Step {
    More,
    Answer([u8; 8]),
    Done(Request),
}

impl Reception {
    pub(super) fn new(best: Terms) -> Self {
        Self { best, stage: Stage::Header, bytes: Vec::new() }
    }

    /// The most that may be fed next. What follows the handshake is not ours to read.
    pub(super) fn wanted(&self) -> usize {
        let size = match self.stage {
            Stage::Header => HEADER_SIZE,
            Stage::Id(_) => size_of::<SessionId>(),
            Stage::Init(_) => INIT.len(),
        };
        size - self.bytes.len()
    }

    pub(super) fn feed(&mut self, bytes: &[u8]) -> Result<Step, Fault> {
        self.bytes.extend(bytes);
        if self.wanted() > 0 {
            return Ok(Step::More);
        }
        let bytes = std::mem::take(&mut self.bytes);
        match self.stage {
            Stage::Header => self.read_header(&bytes),
            Stage::Id(direction) => {
                let request = Request::Join(bytes.as_chunks().0[0], direction);
                self.stage = Stage::Init(request);
                Ok(if direction == Direction::Incoming { Step::Done(request) } else { Step::More })
            }
            Stage::Init(request) => check_init(&bytes).map(|()| Step::Done(request)),
        }
    }

    fn read_header(&mut self, header: &[u8]) -> Result<Step, Fault> {
        let version = Version(u32::from_le_bytes(header.as_chunks().0[0])).min(self.best.version);
        let direction =
            if header[4] & INCOMING == 0 { Direction::Outgoing } else { Direction::Incoming };
        match (usize::from(u16::from_le_bytes([header[14], header[15]])), direction) {
            (0, Direction::Incoming) => Err(Fault("an incoming connection with no session")),
            (0, _) if header[5] > self.best.descriptors.into() => {
                Err(Fault("a request for descriptors that this socket cannot carry"))
            }
            (0, _) => {
                let terms = Terms { version, descriptors: header[5] != 0 };
                self.stage = Stage::Init(Request::Found(terms));
                Ok(Step::Answer(u64::from(version.0).to_le_bytes()))
            }
            (size, _) if size == size_of::<SessionId>() => {
                self.stage = Stage::Id(direction);
                Ok(Step::More)
            }
            _ => Err(Fault("a session id of the wrong length")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BEST: Terms = Terms { version: Version(1), descriptors: true };

    /// Feeds all of `bytes`, in pieces of at most `piece`.
    fn receive(best: Terms, mut bytes: &[u8], piece: usize) -> Result<Vec<Step>, Fault> {
        let (mut reception, mut steps) = (Reception::new(best), Vec::new());
        while let Some(next) = bytes.split_off(..piece.min(reception.wanted()).min(bytes.len()))
            && !next.is_empty()
        {
            steps.push(reception.feed(next)?);
        }
        steps.retain(|step| *step != Step::More);
        Ok(steps)
    }

    #[test]
    fn both_sides_settle_on_the_lower_version_however_the_bytes_arrive() {
        for (offered, piece) in (0..4).flat_map(|version| (1..20).map(move |n| (version, n))) {
            let offer = Terms { version: Version(offered), descriptors: piece % 2 == 0 };
            let terms = Terms { version: Version(offered.min(1)), ..offer };
            let steps = receive(BEST, &greeting(offer, None), piece).unwrap();
            let [Step::Answer(answer), Step::Done(request)] = steps[..] else { panic!() };
            assert_eq!((agreed(offer, answer), request), (Ok(terms), Request::Found(terms)));
        }
    }

    #[test]
    fn a_further_connection_gets_no_answer() {
        for direction in [Direction::Outgoing, Direction::Incoming] {
            let steps = receive(BEST, &greeting(BEST, Some((&[7; 32], direction))), 5);
            assert_eq!(steps, Ok(vec![Step::Done(Request::Join([7; 32], direction))]));
        }
    }

    #[test]
    fn what_cannot_be_granted_is_refused() {
        let mut garbled = greeting(BEST, None);
        garbled[HEADER_SIZE] = b'x';
        for (best, bytes) in [
            (BEST, garbled),
            (BEST, greeting(BEST, Some((&[], Direction::Incoming)))),
            (BEST, greeting(BEST, Some((&[7; 31], Direction::Outgoing)))),
            (Terms { descriptors: false, ..BEST }, greeting(BEST, None)),
        ] {
            assert!(receive(best, &bytes, 64).is_err(), "{bytes:?}");
        }
        assert!(agreed(BEST, 2u64.to_le_bytes()).is_err());
    }
}
