//! The background threads: a `Request` goes in and `Event`s come out, over channels.
