//! An activity that asks for a result, saves its state, and calls another app's service.

use binderkit::{Binder, Strong};
use binderkit_framework::app::{
    Activity, ActivityResult, App, BindFlags, Context, ServiceConnection,
};
use binderkit_framework::content::{Bundle, ComponentName, Intent};

use crate::aidl::com::example::gallery::IPhotoLibrary;
use crate::gallery;

const PICK_PHOTO: i32 = 1;

pub fn app() -> App {
    App::new(include_str!("../manifests/mail.xml")).activity::<Compose>(".Compose")
}

#[derive(Default)]
struct Compose {
    /// The URI of the photo.
    attachment: Option<String>,
    library: Option<Strong<dyn IPhotoLibrary>>,
}

impl Compose {
    fn show(&self, cx: &mut Context<Self>) {
        let Some(photo) = &self.attachment else { return };
        let size = self.library.as_ref().and_then(|library| library.size_of(photo).ok());
        cx.window_mut().set_title(match size {
            Some(bytes) => format!("{photo} ({} kB)", bytes / 1000),
            None => photo.clone(),
        });
    }
}

impl Activity for Compose {
    fn on_create(&mut self, cx: &mut Context<Self>, saved: Option<&Bundle>) {
        self.attachment =
            saved.and_then(|state| state.get_as::<&str>("attachment")).map(Into::into);
        self.show(cx);
        if let Err(error) = cx.bind_service(&gallery::library_intent(), BindFlags::AUTO_CREATE) {
            eprintln!("sizes will not be shown: {error}");
        }
    }

    fn on_click(&mut self, cx: &mut Context<Self>, view: &str) {
        assert_eq!(view, "attach", "there is only one button");
        let pick = Intent::new().with_action("android.intent.action.PICK").with_type("image/*");
        if cx.start_activity_for_result(&pick, PICK_PHOTO).is_err() {
            cx.window_mut().set_title("No app can pick a photo");
        }
    }

    fn on_activity_result(
        &mut self,
        cx: &mut Context<Self>,
        request: i32,
        result: &ActivityResult,
    ) {
        if request == PICK_PHOTO && result.is_ok() {
            self.attachment =
                result.data.as_ref().and_then(|it| it.data.as_ref()).map(|it| it.to_string());
            self.show(cx);
        }
    }

    fn on_save_instance_state(&mut self, _: &mut Context<Self>, state: &mut Bundle) {
        if let Some(photo) = &self.attachment {
            state.insert("attachment", photo.as_str());
        }
    }
}

impl ServiceConnection for Compose {
    fn on_service_connected(&mut self, cx: &mut Context<Self>, _: &ComponentName, service: Binder) {
        self.library = service.try_into().ok();
        self.show(cx);
    }

    fn on_service_disconnected(&mut self, _: &mut Context<Self>, _: &ComponentName) {
        self.library = None;
    }
}
