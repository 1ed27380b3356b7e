//! The arguments that lead to a service's interface.

use std::error::Error;
use std::path::PathBuf;

use binderkit::Binder;
use binderkit_aidl::model::{Interface, Kind};
use binderkit_aidl::{Model, Options};

#[derive(clap::Args)]
pub(super) struct Definitions {
    /// A folder of .aidl files. May be repeated
    #[arg(long = "aidl", value_name = "DIR", default_value = "aidl")]
    folders: Vec<PathBuf>,

    /// An import root, of which only the files that are needed are read
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    includes: Vec<PathBuf>,

    /// The interface's name, for a service that does not give one
    #[arg(long, value_name = "NAME")]
    interface: Option<String>,
}

/// A service's interface, with every type that the files define.
pub(super) struct Defined {
    pub(super) model: Model,
    descriptor: String,
}

impl Definitions {
    pub(super) fn load(&self, service: &Binder) -> Result<Defined, Box<dyn Error>> {
        let descriptor = self.interface.as_deref().map_or_else(|| service.descriptor(), Ok)?;
        if descriptor.is_empty() {
            return Err("the service does not name its interface; give it with --interface".into());
        }
        if let Some(missing) = self.folders.iter().find(|folder| !folder.exists()) {
            let missing = missing.display();
            return Err(format!(
                "{missing} does not exist; use --aidl to say where {descriptor} is defined"
            )
            .into());
        }
        let mut options = Options::new(&self.folders);
        options.includes.clone_from(&self.includes);
        Ok(Defined {
            model: binderkit_aidl::compile(&options)?.model,
            descriptor: descriptor.to_owned(),
        })
    }
}

impl Defined {
    pub(super) fn interface(&self) -> Result<&Interface, String> {
        let wanted = &self.descriptor;
        let found = self.model.types().find_map(|ty| match &ty.kind {
            Kind::Interface(it) if it.descriptor == *wanted || ty.qualified_name == *wanted => {
                Some(it)
            }
            _ => None,
        });
        found.ok_or_else(|| format!("no file under --aidl defines the interface {wanted:?}"))
    }
}
