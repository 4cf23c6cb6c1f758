//! Any bytes give an error or a valid matrix. Its seeds are `.npy` files.

#![no_main]

use eigenhone_fuzz::check_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"\x93NUMPY") {
        check_file(bytes);
    }
});
