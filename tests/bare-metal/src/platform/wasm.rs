//! WebAssembly, under `run-wasm.mjs`.

mod host {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        pub safe fn write(address: *const u8, length: usize);
        pub safe fn exit(status: i32) -> !;
    }
}

#[unsafe(no_mangle)]
extern "C" fn start() -> ! {
    crate::boot()
}

pub fn write(text: &str) {
    host::write(text.as_ptr(), text.len());
}

pub fn exit(success: bool) -> ! {
    host::exit(i32::from(!success))
}
