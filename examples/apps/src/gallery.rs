//! An activity that hands back a result, and a service that publishes an AIDL interface.

use binderkit::{Binder, Error};
use binderkit_framework::app::{Activity, ActivityResult, App, Context, Service};
use binderkit_framework::content::Intent;

use crate::aidl::com::example::gallery::{IPhotoLibrary, PhotoLibraryStub};

pub const MANIFEST: &str = include_str!("../manifests/gallery.xml");

pub fn app() -> App {
    App::new(MANIFEST).activity::<Picker>(".Picker").service::<LibraryService>(".LibraryService")
}

/// What other apps bind to.
pub fn library_intent() -> Intent {
    Intent::new().with_action("com.example.gallery.LIBRARY").with_package("com.example.gallery")
}

#[derive(Default)]
struct Picker;

impl Activity for Picker {
    fn on_click(&mut self, cx: &mut Context<Self>, photo: &str) {
        let picked = Intent::new().with_data(format!("content://gallery/{photo}"));
        cx.set_result(ActivityResult::OK.with_data(picked));
        cx.finish();
    }
}

#[derive(Default)]
struct LibraryService;

impl Service for LibraryService {
    fn on_bind(&mut self, _: &mut Context<Self>, _: &Intent) -> Option<Binder> {
        Some(PhotoLibraryStub::new_binder(Library).into())
    }
}

struct Library;

impl IPhotoLibrary for Library {
    fn size_of(&self, uri: &str) -> binderkit::Result<i64> {
        match uri {
            "content://gallery/beach" => Ok(2_400_000),
            "content://gallery/cat" => Ok(310_000),
            _ => Err(Error::service_specific(<dyn IPhotoLibrary>::NO_SUCH_PHOTO, uri.to_owned())),
        }
    }
}
