//! The gallery as an executable of its own.

fn main() {
    example_apps::gallery::app().run()
}
