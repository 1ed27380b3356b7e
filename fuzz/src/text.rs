//! For the targets whose input is text.

use std::ops::Range;

use binderkit_framework::content::InputError;
use fastrand::Rng;

/// Changes whole words and statements, which keeps far more inputs valid than changing bytes does.
/// Half of the turns are left to libFuzzer. `dictionary` has a quoted entry on each line.
pub fn mutate(dictionary: &str, data: &mut [u8], size: usize, limit: usize, seed: u32) -> usize {
    match edit(dictionary, &data[..size], &mut Rng::with_seed(seed.into())) {
        Some(edited) if edited.len() <= limit => {
            data[..edited.len()].copy_from_slice(&edited);
            edited.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(data, size, limit),
    }
}

fn edit(dictionary: &str, text: &[u8], rng: &mut Rng) -> Option<Vec<u8>> {
    let splice = |at: Range<usize>, new: &[u8]| [&text[..at.start], new, &text[at.end..]].concat();
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let tokens = Vec::from_iter(text.chunk_by(|a, b| in_word(a) && in_word(b)));
    let words = ranges(tokens.iter().copied()).filter(|word| in_word(&text[word.start]));
    let words = Vec::from_iter(words);
    let statements = Vec::from_iter(ranges(text.split_inclusive(|byte| b";{\n".contains(byte))));
    let (word, statement) = (rng.choice(&words)?.clone(), rng.choice(&statements)?.clone());
    let entries = dictionary.lines().filter_map(|line| line.strip_prefix('"')?.strip_suffix('"'));
    let entry = rng.choice(Vec::from_iter(entries))?.replace("\\\"", "\"").replace("\\x0a", "\n");
    let (entry, gap) = (entry.as_bytes(), statement.start..statement.start);
    Some(match rng.u8(..14) {
        0 => splice(word, entry),
        1 => splice(word, &text[rng.choice(&words)?.clone()]),
        2 => splice(word.start..word.start, &[entry, b" "].concat()),
        3 => {
            let renamed =
                tokens.iter().map(|&it| if *it == text[word.clone()] { entry } else { it });
            Vec::from_iter(renamed).concat()
        }
        4 => splice(gap, entry),
        5 => splice(gap, &text[rng.choice(&statements)?.clone()]),
        6 => splice(statement, &[]),
        _ => return None,
    })
}

/// Where each of a text's consecutive pieces lies.
fn ranges<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> impl Iterator<Item = Range<usize>> {
    pieces.scan(0, |end, piece| {
        *end += piece.len();
        Some(*end - piece.len()..*end)
    })
}

/// A refusal is one printable line, which gives a cause and points into the input.
pub fn check_refusal(error: &InputError, input: &[u8]) {
    let lines = input.iter().filter(|&&byte| byte == b'\n').count() + 1;
    assert!(error.line().is_none_or(|line| (1..=lines).contains(&line)), "{error}");
    assert!(
        !error.message().is_empty() && !error.to_string().contains(char::is_control),
        "{error}"
    );
}
