//! Source bytes to a core program, or to rendered diagnostics.
#![no_main]

use hoarstone_front_hoare::compile;
use hoarstone_program::STACK_BYTES;
use hoarstone_source::{Source, Sources};
use std::sync::LazyLock;

/// The nesting that the language allows needs more stack than the fuzzer's thread has.
static LARGE_STACK: LazyLock<rayon::ThreadPool> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build().unwrap()
});

fn translate(bytes: &[u8]) {
    let (sources, errors) = match Source::decode("fuzz.hoare", bytes).map(Sources::from) {
        Err(error) => (Source::new("fuzz.hoare", "").into(), vec![error]),
        Ok(sources) => match compile(&sources, None) {
            Ok(_) => return,
            Err(errors) => (sources, errors),
        },
    };
    assert!(!errors.is_empty(), "a refusal without a reason");
    for error in errors {
        let text = error.render(&sources, false);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| LARGE_STACK.install(|| translate(bytes)));
