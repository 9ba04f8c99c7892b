//! A native library with large frames, on a thread with a small stack.

use crate::ir_of;
use crate::sandbox::{Sandbox, assert_lacks};

/// `ones` has a frame of 120,000 bytes, and gives `2 * n`.
const LIBRARY: &str = "
fn ones(n: integer(0...60000)) -> u32 {
    var a: [u8; 60000] = [0; 60000]
    var b: [u8; 60000] = [0; 60000]
    for i in 0..<n { a[i] = 1; b[59999 - i] = 1 }
    var sum: u32 = 0
    for x in keep(a) { sum += x }
    for x in keep(b) { sum += x }
    sum
}
fn descend(depth: u32) -> u32 {
    var own: [u32; 10000] = [depth; 10000]
    let below = if depth == 0 { 0 } else { descend(depth - 1) }
    u32.truncate(below + keep(own)[7] + ones(1))
}
export fn plain(n: integer(0...60000)) -> u32 { ones(n) }
export fn allocating(n: integer(0...60000)) -> u32 { u32.truncate(ones(n) + \"{n}\".bytes().len) }
export fn recursive(depth: u32) -> u32 { descend(depth) }";

const HOST: &str = r#"
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "out/a.h"
static uint32_t value;
static void show(int status) {
    if (status == 0) printf("%u\n", value);
    else puts(strstr(a_last_error(), "stack overflow") ? "overflow" : a_last_error());
}
static void *work(void *unused) {
    show(plain(5, &value));
    show(allocating(5, &value));
    show(recursive(3, &value));
    show(recursive(1000000, &value));
    return unused;
}
int main(int count, char **words) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    return pthread_attr_setstacksize(&attributes, (size_t)atoi(words[count - 1]) << 10)
        || pthread_create(&thread, &attributes, work, NULL) || pthread_join(thread, NULL);
}"#;

#[test]
fn a_call_gives_its_result_or_a_stack_overflow() {
    let sandbox = Sandbox::with(&[("a.amb", LIBRARY), ("host.c", HOST)]);
    for level in ["-O0", "-O3"] {
        sandbox.run(&format!("ambit build --lib {level} a.amb -o out")).success();
        sandbox.run("cc host.c out/liba.a -lm -lpthread -o host").success();
        sandbox.run("./host 128").prints("overflow\noverflow\noverflow\noverflow\n");
        sandbox.run("./host 4096").prints("10\n11\n14\noverflow\n");
        for kib in (136..600).step_by(16) {
            let lines = sandbox.run(&format!("./host {kib}")).success();
            for (line, right) in lines.lines().zip(["10", "11", "14", "overflow"]) {
                assert!([right, "overflow"].contains(&line), "{level} {kib}: {lines}");
            }
        }
    }
}

#[test]
fn small_frames_are_not_tested() {
    let source = "export fn pick(i: u8) -> u32 { var xs = keep([u32(1); 256]); xs[3] = 2; xs[i] }";
    assert_lacks(&ir_of(source, "--lib -O0"), "ambit_stack_room");
}
