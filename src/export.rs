//! Rows written out as CSV, JSON, Markdown or a plain table.
