//! The decoder with the checker behind it. The checksum is recomputed, as a forger would.
#![no_main]

libfuzzer_sys::fuzz_target!(
    init: rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap(),
    |file: &[u8]| {
        let body = &file[..file.len().saturating_sub(blake3::OUT_LEN)];
        let bytes = [body, blake3::hash(body).as_bytes()].concat();
        match hoarstone_check::check(&bytes) {
            Ok(checked) => {
                assert_eq!(checked.certificate().encode(), bytes, "a second encoding");
                let text = checked.statement().text();
                assert!(text.chars().all(|c| c.is_ascii_graphic() || c == ' ' || c == '\n'));
            }
            Err(rejection) => assert!(!rejection.to_string().is_empty()),
        }
    }
);
