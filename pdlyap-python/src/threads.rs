//! The threads that jobs run on. One that is done waits a little for the next job, since a new one has cold memory.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The front end recurses, and needs half of this. It is only reserved.
pub const STACK: usize = 16 << 20;
const LINGER: Duration = Duration::from_millis(100);

type Task = Box<dyn FnOnce() + Send>;

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Bench {
    /// How many threads wait, and the tasks for them. There are never more tasks than threads.
    waiting: Mutex<(usize, VecDeque<Task>)>,
    called: Condvar,
}

impl Bench {
    fn next(&self) -> Option<Task> {
        let mut waiting = locked(&self.waiting);
        waiting.0 += 1;
        let waited = self.called.wait_timeout_while(waiting, LINGER, |(_, tasks)| tasks.is_empty());
        let (threads, tasks) = &mut *waited.unwrap_or_else(PoisonError::into_inner).0;
        *threads -= 1;
        tasks.pop_front()
    }
}

/// Starts a task at once. The caller holds the GIL, so no fork can find the list of processes locked.
pub fn run(task: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    // A forked process has none of its parent's threads.
    static BENCHES: Mutex<Vec<(u32, Arc<Bench>)>> = Mutex::new(Vec::new());
    let mut benches = locked(&BENCHES);
    let process = std::process::id();
    let bench = match benches.last() {
        Some((owner, bench)) if *owner == process => bench.clone(),
        _ => benches.push_mut((process, Arc::default())).1.clone(),
    };
    let mut waiting = locked(&bench.waiting);
    if waiting.0 > waiting.1.len() {
        waiting.1.push_back(Box::new(task));
        bench.called.notify_one();
        return Ok(());
    }
    drop(waiting);
    let work = move || {
        task();
        std::iter::from_fn(|| bench.next()).for_each(|task| task());
    };
    std::thread::Builder::new().name("pdlyap".to_owned()).stack_size(STACK).spawn(work).map(drop)
}
