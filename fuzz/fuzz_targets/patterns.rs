#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    kpfill_fuzz::SANDBOX.patterns(input);
});
