//! Progress on a terminal.

use std::io::Write;
use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use log::{Level, LevelFilter};
use pdlyap::Progress;

use crate::interrupt::{Interruptible, is_interrupted};

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(300);

/// Has the searches say on standard error what they try, by how often `--verbose` is given.
pub fn trace(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => LevelFilter::Info,
        _ => LevelFilter::Debug,
    };
    let mut logger = env_logger::Builder::new();
    logger.filter_module("pdlyap_runtime", level).format(|out, record| {
        let lead = if record.level() == Level::Info { "tried" } else { "     " };
        writeln!(out, "{lead} {}", record.args())
    });
    // This fails only where the same process has run the command before, and its logger then stays.
    let _ = logger.try_init();
}

/// A line on standard error, if that is a terminal. It goes when this is dropped.
pub struct Meter {
    bar: ProgressBar,
    _search: Option<Interruptible>,
}

impl Meter {
    /// For work that counts nothing and cannot be stopped early.
    pub fn waiting() -> Self {
        Self::shown("{spinner} working [{elapsed}]", None)
    }

    /// For a search that Ctrl-C stops. It `has_end` if it takes all the steps that it announces.
    pub fn start(has_end: bool) -> Self {
        let template = if has_end {
            "{wide_bar} {pos}/{len} {msg} [{eta} left]"
        } else {
            "{spinner} {pos} tried {msg} [{elapsed}]"
        };
        Self::shown(template, Some(Interruptible::begin()))
    }

    fn shown(template: &str, search: Option<Interruptible>) -> Self {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::hidden().with_style(style);
        let later = bar.clone();
        // Without the thread, the work goes on unseen.
        let _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(PATIENCE);
            // The lines of a trace would break up the bar.
            if !later.is_finished() && log::max_level() == LevelFilter::Off {
                later.set_draw_target(ProgressDrawTarget::stderr());
                later.enable_steady_tick(Duration::from_millis(200));
            }
        });
        Self { bar, _search: search }
    }

    pub fn observer(&self) -> impl FnMut(Progress) -> ControlFlow<()> + Send {
        |progress| {
            self.bar.set_length(progress.total as u64);
            self.bar.set_position(progress.done as u64);
            self.bar
                .set_message(progress.best_rate.map(|rate| format!("(best rate about {rate:.6})")).unwrap_or_default());
            if is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
