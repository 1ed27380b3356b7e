//! `binderkit gen`

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use binderkit_codegen::Builder;
use similar::TextDiff;

use crate::commands::compiler::Sources;
use crate::outcome::Outcome;
use crate::terminal;

pub(super) const EXAMPLES: &str = "\
Examples:
  binderkit gen aidl -o src/bindings.rs
  binderkit gen aidl -o src/bindings.rs --check
  binderkit gen -I sdk aidl -o src/bindings.rs --map android.graphics.Rect=crate::Rect";

/// After this the diff is still right, though perhaps not the shortest.
const DIFF_EFFORT: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    sources: Sources,

    /// The file to write, or - for stdout. It is left untouched if it would not change
    #[arg(short, long, value_name = "FILE.rs")]
    output: PathBuf,

    /// Write nothing, and fail with a diff if the file is stale
    #[arg(long)]
    check: bool,

    /// Use a Rust type of your own for a `parcelable Foo;`
    #[arg(long = "map", value_name = "NAME=PATH", value_parser = pair)]
    mapped_types: Vec<(String, String)>,

    /// Make a `parcelable Foo;` travel as null, even if it has a rust_type
    #[arg(long = "opaque", value_name = "NAME")]
    opaque_types: Vec<String>,

    /// Take a package from the Rust module at PATH instead of generating it
    #[arg(long = "extern", value_name = "PACKAGE=PATH", value_parser = pair)]
    extern_packages: Vec<(String, String)>,

    /// Treat every reference as @nullable, as Java does
    #[arg(long)]
    nullable_references: bool,

    /// Add a derive to every parcelable, union and enum, or to those within NAME
    #[arg(long = "derive", value_name = "[NAME=]PATH")]
    derives: Vec<String>,

    /// Derive Serialize and Deserialize, which needs binderkit's `serde` feature
    #[arg(long)]
    serde: bool,

    /// Add an async trait for each interface, which needs binderkit's `tokio` feature
    #[arg(long)]
    tokio: bool,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, path) = text.split_once('=').ok_or("expected an AIDL name, `=` and a Rust path")?;
    Ok((name.to_owned(), path.to_owned()))
}

impl Arguments {
    fn builder(&self) -> Builder {
        let mut builder = Builder::new()
            .nullable_references(self.nullable_references)
            .serde(self.serde)
            .tokio(self.tokio);
        for (name, path) in &self.mapped_types {
            builder = builder.map_type(name, path);
        }
        for name in &self.opaque_types {
            builder = builder.opaque(name);
        }
        for (package, module) in &self.extern_packages {
            builder = builder.extern_package(package, module);
        }
        for derive in &self.derives {
            builder = match derive.split_once('=') {
                Some((name, path)) => builder.derive_for(name, path),
                None => builder.derive(derive),
            };
        }
        builder
    }
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let Some(compilation) = arguments.sources.compile() else { return Ok(ExitCode::FAILURE) };
    let output = &arguments.output;
    if output.extension().is_some_and(|extension| extension == "aidl") {
        return Err(format!("{} is AIDL, and would be overwritten", output.display()).into());
    }
    let source = arguments.builder().generate_from(&compilation.model)?;
    if arguments.check {
        return check(output, &source);
    }
    if output == "-" || output == "/dev/stdout" {
        terminal::print_verbatim(&source)?;
    } else {
        binderkit_aidl::__private::write_atomically(output, &source)
            .map_err(|cause| format!("cannot write {}: {cause}", output.display()))?;
    }
    arguments.sources.write_depfile(&compilation, output)?;
    Ok(ExitCode::SUCCESS)
}

fn check(path: &Path, fresh: &str) -> Outcome {
    let name = path.display().to_string();
    let stored = std::fs::read(path).map_err(|cause| format!("cannot read {name}: {cause}"))?;
    // Git may have checked the file out with either line ending.
    let stored = String::from_utf8_lossy(&stored).replace("\r\n", "\n");
    if stored == fresh {
        return Ok(ExitCode::SUCCESS);
    }
    let diff = TextDiff::configure().timeout(DIFF_EFFORT).diff_lines(stored.as_str(), fresh);
    terminal::print(diff.unified_diff().header(&name, "generated"))?;
    Err(format!("{name} is stale; run this command without --check to update it").into())
}
