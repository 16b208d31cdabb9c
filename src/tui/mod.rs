//! The full-screen app: its state, key map and theme, and one file a pane.
