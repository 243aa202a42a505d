#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| invargent::fuzzing::pipeline(bytes));

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, limit: usize, seed: u32| {
    let text = std::str::from_utf8(&data[..size]).ok();
    match text.and_then(|text| invargent_fuzz::mutate(text, seed)) {
        Some(mutant) if mutant.len() <= limit => {
            data[..mutant.len()].copy_from_slice(mutant.as_bytes());
            mutant.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(data, size, limit),
    }
});
