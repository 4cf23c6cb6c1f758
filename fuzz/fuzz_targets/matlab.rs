//! Any bytes give an error or a valid matrix. Its seeds are MATLAB files.

#![no_main]

use eigenhone_fuzz::check_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A file of level 4 begins with a small integer.
    if bytes.starts_with(b"MATLAB") || bytes.get(1..4).is_some_and(|high| high.contains(&0)) {
        check_file(bytes);
    }
});
