//! The app and the test that open docs/apps.md.

use binderkit_framework::app::{Activity, App, Context};
use binderkit_framework::content::Bundle;
use binderkit_framework::testing::{Result, System};

const MANIFEST: &str = r#"
    <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.tally">
      <uses-sdk android:targetSdkVersion="30" />
      <application><activity android:name=".Tally" android:exported="true" /></application>
    </manifest>"#;

#[derive(Default)]
struct Tally {
    clicks: i32,
}

impl Activity for Tally {
    fn on_create(&mut self, _: &mut Context<Self>, saved: Option<&Bundle>) {
        self.clicks = saved.and_then(|state| state.get_as("clicks")).unwrap_or(0);
    }

    fn on_click(&mut self, cx: &mut Context<Self>, _view: &str) {
        self.clicks += 1;
        cx.window_mut().set_title(format!("{} so far", self.clicks));
    }

    fn on_save_instance_state(&mut self, _: &mut Context<Self>, state: &mut Bundle) {
        state.insert("clicks", self.clicks);
    }
}

binderkit_framework::apps! { static APPS = [App::new(MANIFEST).activity::<Tally>(".Tally")]; }

#[test]
fn the_count_outlasts_the_process() -> Result {
    let system = System::boot(&APPS)?;
    let tally = system.tap("com.example.tally/.Tally")?;
    tally.click("more")?;

    system.home()?;
    system.kill("com.example.tally")?;
    system.tap("com.example.tally/.Tally")?;

    tally.click("more")?;
    assert_eq!(tally.title()?, "2 so far");
    Ok(())
}
