//! Work that an app posts to its main thread.

use std::rc::Rc;
use std::thread;
use std::time::Duration;

use binderkit_framework::app::{Activity, Context};
use binderkit_framework::apps;
use binderkit_framework::testing::{Result, System};

use crate::support::{app, intent};

/// Adds a letter to its title for each piece of work that runs.
#[derive(Default)]
struct Poster {
    _not_send: Rc<()>,
}

fn append(letter: char) -> impl FnOnce(&mut Poster, &mut Context<Poster>) + Send {
    move |_, cx| {
        assert_eq!(rustix::thread::gettid(), rustix::process::getpid());
        let title = format!("{}{letter}", cx.window().title());
        cx.window_mut().set_title(title);
    }
}

fn spin(_: &mut Poster, cx: &mut Context<Poster>) {
    cx.handler().post_when_idle(spin);
}

impl Activity for Poster {
    fn on_start(&mut self, cx: &mut Context<Self>) {
        cx.window_mut().set_title("");
        if cx.intent().action.as_deref() == Some("spin") {
            spin(self, cx);
        }
    }

    fn on_click(&mut self, cx: &mut Context<Self>, view: &str) {
        let handler = cx.handler();
        match view {
            "order" => {
                handler.post_when_idle(|_, cx| cx.handler().post_when_idle(append('d')));
                handler.post_when_idle(append('c'));
                handler.post(append('a'));
                assert!(handler.remove(handler.post(append('x'))));
                handler.post(append('b'));
                handler.post_delayed(Duration::from_secs(3600), append('y'));
            }
            "later" => {
                thread::spawn(move || handler.post_delayed(Duration::from_millis(20), append('z')));
            }
            "outlive" => {
                cx.recreate();
                handler.post(append('x'));
            }
            _ => unreachable!("{view}"),
        }
    }
}

apps! { static APPS = [app("t.post", &["Poster"]).activity::<Poster>(".Poster")]; }

#[test]
fn a_step_waits_for_due_and_idle_work_but_not_for_delayed_work() -> Result {
    let system = System::boot(&APPS)?;
    let poster = system.tap("t.post/.Poster")?;
    poster.click("order")?;
    assert_eq!(poster.title()?, "abcd");
    Ok(())
}

#[test]
fn another_thread_posts_to_the_main_one() -> Result {
    let system = System::boot(&APPS)?;
    let poster = system.tap("t.post/.Poster")?;
    poster.click("later")?;
    system.wait_until(|| Ok(poster.title()? == "z"))
}

#[test]
fn work_for_a_destroyed_instance_does_not_reach_its_successor() -> Result {
    let system = System::boot(&APPS)?;
    let poster = system.tap("t.post/.Poster")?;
    poster.click("outlive")?;
    assert_eq!(poster.title()?, "");
    assert!(system.take_callbacks()?.in_order(["Poster#1.onDestroy", "Poster#1.onResume"]));
    Ok(())
}

#[test]
fn an_app_that_never_rests_fails_the_step_rather_than_hang_it() -> Result {
    let system = System::builder(&APPS).patience(Duration::from_millis(200)).boot()?;
    let error = system.start_activity(&intent("t.post/.Poster").with_action("spin")).unwrap_err();
    assert!(error.to_string().contains("has not settled"), "{error}");
    Ok(())
}
