//! The functions of `calls.amb`. Each makes the checks that it makes there.

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn midpoint(a: u32, b: u32) -> u32 {
    a.midpoint(b)
}

#[wasm_bindgen]
pub fn add(a: u32, b: u32) -> u32 {
    a.strict_add(b)
}

#[wasm_bindgen]
pub fn checked_add(a: u32, b: u32) -> Result<u32, JsError> {
    a.checked_add(b).ok_or_else(|| JsError::new("overflow_error"))
}

#[wasm_bindgen]
pub fn mean(a: f64, b: f64) -> f64 {
    (a + b) / 2.0
}

#[wasm_bindgen]
pub fn add_u64(a: u64, b: u64) -> u64 {
    a.strict_add(b)
}

#[wasm_bindgen]
pub fn add_u128(a: u128, b: u128) -> u128 {
    a.strict_add(b)
}

#[wasm_bindgen]
pub fn ends(data: &[u8]) -> u32 {
    u32::from(data[0]) + u32::from(data[data.len() - 1])
}

#[wasm_bindgen]
pub fn reverse(data: &mut [u8]) {
    data.reverse();
}

#[wasm_bindgen]
pub fn text_length(text: &str) -> usize {
    text.len()
}

#[wasm_bindgen]
pub fn greet(name: &str) -> String {
    ["Hello, ", name, "!"].concat()
}

#[wasm_bindgen]
pub fn squares(count: u16) -> Vec<u32> {
    (0..u32::from(count)).map(|i| i * i).collect()
}

#[wasm_bindgen]
pub struct Ring {
    slots: Vec<u32>,
    at: usize,
}

#[wasm_bindgen]
impl Ring {
    pub fn new(size: usize) -> Ring {
        Ring { slots: vec![0; size], at: 0 }
    }

    pub fn exchange(&mut self, value: u32) -> u32 {
        self.at = 1_usize.strict_sub(self.at);
        std::mem::replace(&mut self.slots[self.at], value)
    }

    pub fn size(&self) -> usize {
        self.slots.len()
    }
}
