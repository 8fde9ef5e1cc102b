//! What a solve asks of the operating system.

use crate::support::{Program, run};

/// The calls between the program's marks that name a file, write, or start a process or a thread.
fn system_calls(threads: &str) -> Vec<String> {
    let program = Program::new("tests/interfaces/guest.c").build();
    let calls = "--trace=%file,%process,%network,write,writev";
    let strace = ["strace", "--follow-forks", "-qq", "-o", "trace", calls];
    run(program.command(&strace).arg(threads));
    let trace = std::fs::read_to_string(program.directory.join("trace")).expect("the trace");
    assert!(trace.contains("first-mark") && trace.contains("last-mark"));
    let from_mark = trace
        .lines()
        .skip_while(|line| !line.contains("first-mark"));
    let between = from_mark.take_while(|line| !line.contains("last-mark"));
    between.skip(1).map(String::from).collect()
}

#[test]
fn a_solve_opens_no_file_and_starts_nothing() {
    assert_eq!(system_calls("1"), [""; 0]);
}

#[test]
fn a_solve_with_threads_starts_only_those() {
    let calls = system_calls("2");
    assert!(calls.iter().any(|call| call.contains("CLONE_THREAD")));
    // glibc's malloc reads overcommit_memory when it first shrinks a thread's heap.
    let expected = ["CLONE_THREAD", " exit(", " resumed>", "overcommit_memory"];
    for call in calls {
        assert!(expected.iter().any(|part| call.contains(part)), "{call}");
    }
}
