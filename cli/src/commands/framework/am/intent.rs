//! An intent, in the flags of Android's `am`.

use binderkit_framework::content::{Bundle, ComponentName, Intent, IntentFlags, Uri};
use clap::error::ErrorKind;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("intent").required(true).multiple(true))]
pub(crate) struct IntentArgs {
    /// The component, such as com.example.mail/.Inbox
    #[arg(short = 'n', group = "intent")]
    component: Option<ComponentName>,
    /// The action, such as android.intent.action.VIEW
    #[arg(short = 'a', group = "intent")]
    action: Option<String>,
    /// A category; may be repeated
    #[arg(short = 'c', value_name = "CATEGORY", group = "intent")]
    categories: Vec<String>,
    /// The data
    #[arg(short = 'd', value_name = "URI", group = "intent")]
    data: Option<String>,
    /// The data's MIME type
    #[arg(short = 't', group = "intent")]
    mime_type: Option<String>,
    /// The only package to search
    #[arg(short = 'p', group = "intent")]
    package: Option<String>,
    /// Flags, as a number (0x04000000) or by name (CLEAR_TOP,SINGLE_TOP)
    #[arg(short = 'f', value_parser = flag, value_delimiter = ',')]
    flags: Vec<IntentFlags>,
    /// A string extra
    #[arg(long, short = 'e', num_args = 2, value_names = ["KEY", "TEXT"], allow_hyphen_values = true)]
    es: Vec<String>,
    /// An int extra
    #[arg(long, num_args = 2, value_names = ["KEY", "INT"], allow_hyphen_values = true)]
    ei: Vec<String>,
    /// A boolean extra
    #[arg(long, num_args = 2, value_names = ["KEY", "BOOLEAN"], allow_hyphen_values = true)]
    ez: Vec<String>,
}

impl IntentArgs {
    /// Exits as for any wrong usage if an extra's value does not fit its type.
    pub(super) fn build(self) -> Intent {
        let mut intent = Intent::new();
        intent.extras = self
            .extras()
            .unwrap_or_else(|cause| clap::Error::raw(ErrorKind::ValueValidation, cause).exit());
        intent.component = self.component;
        intent.action = self.action;
        intent.categories = self.categories.into_iter().collect();
        intent.data = self.data.map(Uri::from);
        intent.mime_type = self.mime_type;
        intent.package = self.package;
        intent.flags = self.flags.into_iter().collect();
        intent
    }

    fn extras(&self) -> Result<Bundle, String> {
        let mut extras = Bundle::default();
        for [key, text] in self.es.as_chunks().0 {
            extras.insert(key, text.as_str());
        }
        for [key, text] in self.ei.as_chunks().0 {
            extras.insert(
                key,
                integer(text)
                    .ok_or_else(|| format!("--ei {key:?}: {text:?} is not a 32-bit integer\n"))?,
            );
        }
        for [key, text] in self.ez.as_chunks().0 {
            extras.insert(
                key,
                boolean(text)
                    .ok_or_else(|| format!("--ez {key:?}: {text:?} is not true or false\n"))?,
            );
        }
        Ok(extras)
    }
}

fn flag(text: &str) -> Result<IntentFlags, String> {
    match integer(text) {
        Some(bits) => Ok(IntentFlags::from_bits_retain(bits.cast_unsigned())),
        None if text.starts_with(|it: char| it.is_ascii_digit()) => {
            Err("not a 32-bit integer".to_owned())
        }
        None => IntentFlags::named(text).map_err(|error| error.to_string()),
    }
}

/// As Java's `Integer.decode`, but that hexadecimal may set the top bit.
fn integer(text: &str) -> Option<i32> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    match ["0x", "0X", "#"].into_iter().find_map(|prefix| digits.strip_prefix(prefix)) {
        Some(hexadecimal) => {
            u32::from_str_radix(hexadecimal, 16).ok()?.cast_signed().checked_mul(sign)
        }
        None => i32::from_str_radix(text, if digits.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

fn boolean(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "t" => Some(true),
        "false" | "f" => Some(false),
        number => integer(number).map(|number| number != 0),
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        intent: IntentArgs,
    }

    #[test]
    fn androids_flags_make_the_intent() {
        let line = "am -n a.b/.C -a go -c x -c y -d s:1 -t a/b -f 0x4000000 -f SINGLE_TOP,1 \
            --es s -text --ei i -7 --ei h 0x10 --ei o 010 --ez z T --ez n 0";
        let extras = Bundle::default().with("s", "-text").with("i", -7).with("h", 16).with("o", 8);
        let expected = Intent::explicit(ComponentName::new("a.b", "a.b.C"))
            .with_action("go")
            .with_category("x")
            .with_category("y")
            .with_data("s:1")
            .with_type("a/b")
            .with_flags(IntentFlags::from_bits_retain(0x2400_0001))
            .with_extras(extras.with("z", true).with("n", false));
        assert_eq!(Line::parse_from(line.split_whitespace()).intent.build(), expected);
    }
}
