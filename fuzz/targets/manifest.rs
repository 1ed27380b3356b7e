//! Bytes as an AndroidManifest.xml. A refusal is well formed. What is accepted parses again from its
//! source to the same, and each activity survives the parcel that takes it to its app.

#![no_main]

use binderkit::Parcel;
use binderkit_framework::content::{ActivityInfo, Manifest};
use binderkit_fuzz::{seeds, text};

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, limit: usize, seed: u32| {
    text::mutate(include_str!("../dictionaries/manifest.txt"), data, size, limit, seed)
});

libfuzzer_sys::fuzz_target!(init: seeds::plant(samples()), |input: &[u8]| {
    let parsed = Manifest::parse(input).or_else(|error| {
        text::check_refusal(&error, input);
        Manifest::parse_as(input, Some("com.example.given"))
    });
    match parsed {
        Ok(manifest) => check(&manifest, input),
        Err(error) => text::check_refusal(&error, input),
    }
});

fn check(manifest: &Manifest, source: &[u8]) {
    let again = Manifest::parse_as(source, Some(manifest.package())).unwrap();
    assert_eq!(again.application(), manifest.application());
    assert!(
        again.activities().eq(manifest.activities()) && again.services().eq(manifest.services())
    );
    if let Err(error) = manifest.launcher_activity() {
        text::check_refusal(&error, source);
    }
    for activity in manifest.activities() {
        let mut parcel = Parcel::new();
        parcel.write(activity).unwrap();
        assert_eq!(&parcel.reader().read::<ActivityInfo>().unwrap(), activity);
        assert_eq!(activity.component.to_string().parse().ok().as_ref(), Some(&activity.component));
    }
}

fn samples() -> Vec<Vec<u8>> {
    let mut texts =
        [seeds::texts("examples/apps/manifests", ".xml"), seeds::texts("cli/src", ".xml")].concat();
    let declared = format!("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>{}", texts[0]);
    let wide = texts[0].encode_utf16().flat_map(u16::to_le_bytes).collect();
    for scenario in seeds::texts("cli/tests/framework/scenarios", ".toml") {
        texts.extend(scenario.split("'''").skip(1).step_by(2).map(|xml| xml.trim().to_owned()));
    }
    texts.into_iter().chain([declared]).map(String::into_bytes).chain([wide]).collect()
}
