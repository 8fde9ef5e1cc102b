use super::*;
use crate::linear::testing::sines;
use std::sync::mpsc::{Receiver, Sender, channel};

fn rank(to_other: Sender<Vec<f64>>, from_other: Receiver<Vec<f64>>) -> Communicator {
    let maximum = move |values: &mut [f64], _| {
        to_other.send(values.to_vec()).unwrap();
        let others = from_other.recv().unwrap();
        values
            .iter_mut()
            .zip(others)
            .for_each(|(own, other)| *own = own.max(other));
        Ok(())
    };
    Communicator {
        all_reduce: Some(Box::new(maximum)),
        ..Communicator::default()
    }
}

#[test]
fn eigenvectors_that_differ_in_sign_are_taken_from_one_rank() {
    let (first, mut second) = (sines(5), sines(5));
    second
        .col_mut(2)
        .iter_mut()
        .for_each(|entry| *entry = -*entry);
    let ((send, receive), (send_back, receive_back)) = (channel(), channel());
    let ranks = [
        (rank(send, receive_back), first.clone()),
        (rank(send_back, receive), second.clone()),
    ];
    let threads = ranks
        .map(|(mut comm, mut own)| std::thread::spawn(move || comm.unify(&mut own).map(|()| own)));
    let [left, right] = threads.map(|thread| thread.join().unwrap().unwrap());
    assert!(left == right && (left == first || left == second));
}
