//! Makes a connection safe for any SQL: it cannot write, attach, change a setting or load code.
//! The file is also opened read-only, so each of these has two barriers.

use rusqlite::config::DbConfig;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::limits::Limit;
use rusqlite::{Connection, Statement};

use super::failure::{self, LONGEST_CELL};

pub fn restrict(connection: &mut Connection) -> rusqlite::Result<()> {
    connection.execute_batch("PRAGMA query_only = ON")?;
    connection.set_limit(Limit::SQLITE_LIMIT_ATTACHED, 0)?;
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, LONGEST_CELL)?;
    connection.authorizer(Some(authorize))
}

fn authorize(context: AuthContext<'_>) -> Authorization {
    let allowed = match context.action {
        AuthAction::Select | AuthAction::Read { .. } | AuthAction::Recursive => true,
        AuthAction::Function { function_name } => {
            !["load_extension", "fts3_tokenizer"].contains(&function_name)
        }
        // The full-text modules ask these of the file as they read it.
        AuthAction::Pragma { pragma_name: "data_version" | "page_size", pragma_value: None } => {
            true
        }
        // R*Tree prepares its writes on connecting, and scans begin a transaction. `query` turns
        // such statements away before they run.
        AuthAction::Insert { .. }
        | AuthAction::Update { .. }
        | AuthAction::Delete { .. }
        | AuthAction::Transaction { .. } => true,
        _ => false,
    };
    if allowed { Authorization::Allow } else { Authorization::Deny }
}

/// Prepares a statement in which a misspelt `"name"` is an error, where SQLite would by default
/// read a string. Old views rely on that default, so it is restored when the offending word is
/// not in `sql` itself.
pub fn prepare<'c>(connection: &'c Connection, sql: &str) -> rusqlite::Result<Statement<'c>> {
    let quoted_strings = |on| connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, on);
    quoted_strings(false)?;
    match connection.prepare(sql) {
        Err(error) if is_quoted_string_in_view(&failure::message(&error), sql) => {
            quoted_strings(true)?;
            connection.prepare(sql)
        }
        prepared => prepared,
    }
}

/// Prepares the user's SQL, if all it does is return rows.
pub fn query<'c>(connection: &'c Connection, sql: &str) -> rusqlite::Result<Statement<'c>> {
    let statement = prepare(connection, sql)?;
    if !statement.readonly() || statement.column_count() == 0 {
        return Err(rusqlite::Error::InvalidQuery);
    }
    if statement.parameter_count() > 0 {
        return Err(failure::refusal("the query has a parameter; write a value in its place"));
    }
    Ok(statement)
}

fn is_quoted_string_in_view(message: &str, sql: &str) -> bool {
    let word = message.strip_prefix("no such column: \"").and_then(|rest| rest.rsplit_once("\" -"));
    word.is_some_and(|(word, _)| !sql.contains(&crate::db::quote(word)))
}
