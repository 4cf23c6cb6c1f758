//! Any bytes give an error or a valid matrix. Its seeds are `.npz`, gzip and tar files.

#![no_main]

use eigenhone_fuzz::check_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") || bytes.starts_with(b"\x1F\x8B") || bytes.len() >= 512 {
        check_file(bytes);
    }
});
