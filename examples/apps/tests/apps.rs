use binderkit::{ErrorKind, Strong};
use binderkit_framework::content::Manifest;
use binderkit_framework::testing::{ActivityHandle, Result, State, System};
use example_apps::aidl::com::example::gallery::IPhotoLibrary;
use example_apps::{gallery, mail};

binderkit_framework::apps! { static BOTH = [mail::app(), gallery::app()]; }
binderkit_framework::apps! { static ONLY_MAIL = [mail::app()]; }

const COMPOSE: &str = "com.example.mail/.Compose";
const CAT: &str = "content://gallery/cat (310 kB)";

fn attach_cat(system: &System) -> Result<ActivityHandle<'_>> {
    let compose = system.tap(COMPOSE)?;
    compose.click("attach")?;
    assert_eq!(system.tasks()?, [["Compose#1", "Picker#1"]]);
    system.resumed()?.click("cat")?;
    Ok(compose)
}

#[test]
fn a_picked_photo_is_shown_with_its_size() -> Result {
    let system = System::boot(&BOTH)?;
    assert_eq!(attach_cat(&system)?.title()?, CAT);
    assert_eq!(system.take_callbacks()?.results_of("Compose#1"), [(1, -1)]);
    Ok(())
}

#[test]
fn backing_out_of_the_picker_attaches_nothing() -> Result {
    let system = System::boot(&BOTH)?;
    let compose = system.tap(COMPOSE)?;
    compose.click("attach")?;
    system.back()?;
    assert_eq!(compose.title()?, "Mail");
    Ok(())
}

#[test]
fn the_attachment_outlasts_a_rotation_and_a_kill() -> Result {
    let system = System::boot(&BOTH)?;
    let compose = attach_cat(&system)?;
    system.rotate()?;
    assert_eq!(compose.title()?, CAT);

    compose.move_to(State::Stopped)?;
    system.kill("com.example.mail")?;
    system.take_callbacks()?;
    compose.move_to(State::Resumed)?;
    assert_eq!(
        system.take_callbacks()?.of("Compose#1"),
        ["onCreate", "onStart", "onRestoreInstanceState", "onResume", "onServiceConnected"]
    );
    assert_eq!(compose.title()?, CAT);
    Ok(())
}

#[test]
fn the_library_knows_only_its_own_photos() -> Result {
    let system = System::boot(&BOTH)?;
    let library: Strong<dyn IPhotoLibrary> =
        system.resumed()?.bind_service(&gallery::library_intent())?;
    assert_eq!(library.size_of("content://gallery/beach")?, 2_400_000);
    let error = library.size_of("content://gallery/dog").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ServiceSpecific(<dyn IPhotoLibrary>::NO_SUCH_PHOTO));
    Ok(())
}

#[test]
fn the_gallery_works_as_an_executable_of_its_own() -> Result {
    let system = System::boot(&ONLY_MAIL)?;
    let manifest = Manifest::parse(gallery::MANIFEST).unwrap();
    system.install_executable(&manifest, env!("CARGO_BIN_EXE_gallery"))?;
    assert_eq!(attach_cat(&system)?.title()?, CAT);
    assert_eq!(system.take_callbacks()?.of("LibraryService"), ["onCreate", "onBind"]);
    Ok(())
}

#[test]
fn mail_copes_without_a_gallery() -> Result {
    let system = System::boot(&ONLY_MAIL)?;
    let compose = system.tap(COMPOSE)?;
    compose.click("attach")?;
    assert_eq!(compose.title()?, "No app can pick a photo");
    Ok(())
}
