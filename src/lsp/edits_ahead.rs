//! Lets the reading thread cancel work on a text that a queued edit makes obsolete.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use lsp_server::Message;
use lsp_types::notification::{DidChangeTextDocument, DidCloseTextDocument, Notification};

/// For each document, the edits that have been read and not yet applied.
#[derive(Clone, Default)]
pub struct EditsAhead {
    by_uri: Arc<Mutex<BTreeMap<String, Waiting>>>,
}

#[derive(Default)]
struct Waiting {
    count: usize,
    /// Set exactly while `count` is positive.
    cancel: Arc<AtomicBool>,
}

impl EditsAhead {
    pub fn was_queued(&self, message: &Message) {
        self.count(message, 1);
    }

    pub fn was_taken(&self, message: &Message) {
        self.count(message, -1);
    }

    pub fn cancel_flag(&self, uri: &str) -> Arc<AtomicBool> {
        self.with(uri, |waiting| Arc::clone(&waiting.cancel))
    }

    fn count(&self, message: &Message, change: isize) {
        if let Message::Notification(notification) = message
            && let DidChangeTextDocument::METHOD | DidCloseTextDocument::METHOD =
                notification.method.as_str()
            && let Some(uri) = notification.params["textDocument"]["uri"].as_str()
        {
            self.with(uri, |waiting| {
                waiting.count = waiting.count.saturating_add_signed(change);
                waiting.cancel.store(waiting.count > 0, Ordering::Relaxed);
            });
        }
    }

    fn with<T>(&self, uri: &str, action: impl FnOnce(&mut Waiting) -> T) -> T {
        let mut by_uri = self.by_uri.lock().unwrap_or_else(PoisonError::into_inner);
        action(by_uri.entry(uri.to_owned()).or_default())
    }
}
