//! A PostgreSQL server of a test's own, on loopback, which stops when the test ends.

use std::io::Write;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use postgres::{Client, NoTls};
use tempfile::TempDir;

use super::environment;
use crate::db::postgres::Postgres;
use crate::db::{self, Budget, Cancel, Database, Options};

/// The server refuses to run as root, so under root it runs as nobody.
const NOBODY: u32 = 65534;

pub struct Server {
    programs: PathBuf,
    folder: TempDir,
    pub port: u16,
}

fn find_programs() -> Option<PathBuf> {
    let packaged = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = packaged.map(|version| version.path().join("bin"));
    folders.chain(std::env::split_paths(&path)).find(|folder| folder.join("postgres").is_file())
}

impl Server {
    /// `None`, with a message that the test harness does not swallow, if none is installed.
    pub fn start(script: &str) -> Option<Self> {
        let Some(programs) = find_programs() else {
            let required = std::env::var_os("ICICLE_REQUIRE_POSTGRES").is_some();
            assert!(!required, "PostgreSQL's server programs are not installed");
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            writeln!(std::io::stderr(), "skipped {test}: PostgreSQL is not installed").unwrap();
            return None;
        };
        // Not under TMPDIR, which another user may be unable to enter.
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        if folder.path().metadata().unwrap().uid() == 0 {
            chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let mut server = Self { programs, folder, port: 0 };
        server.run("initdb", "-D . -U postgres -A trust -E UTF8 --no-locale --no-sync");
        server.port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        server.configure(&format!(
            "port = {}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = '{}'
             fsync = off\nautovacuum = off\nshared_buffers = 16MB",
            server.port,
            server.folder().display()
        ));
        server.control("start");
        server.admin().batch_execute(script).unwrap();
        Some(server)
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Runs one of the server's programs, or another, as the server's user and in its folder.
    pub fn run(&self, program: &str, arguments: &str) {
        let output = self.command(program, arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let own = self.programs.join(program);
        let mut command = Command::new(if own.exists() { own } else { program.into() });
        command.args(arguments.split_whitespace()).current_dir(self.folder());
        if self.folder().metadata().is_ok_and(|folder| folder.uid() == NOBODY) {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }

    pub fn configure(&self, lines: &str) {
        let file =
            std::fs::File::options().append(true).open(self.folder().join("postgresql.conf"));
        writeln!(file.unwrap(), "{lines}").unwrap();
    }

    /// `start`, `stop` or `restart`.
    pub fn control(&self, action: &str) {
        self.run("pg_ctl", &format!("{action} -D . -l log -m fast -w"));
    }

    pub fn url(&self, user: &str) -> String {
        format!("postgres://{user}@127.0.0.1:{}/postgres", self.port)
    }

    pub fn admin(&self) -> Client {
        Client::connect(&self.url("postgres"), NoTls).unwrap()
    }

    pub fn open(&self) -> Postgres {
        open(&self.url("postgres"), &[]).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop(self.command("pg_ctl", "stop -D . -m immediate").output());
    }
}

pub fn open(url: &str, variables: &[(&str, &str)]) -> db::Result<Postgres> {
    Postgres::open_in(url, &environment(variables), &Options::default(), &Cancel::new())
}

pub fn first_row(database: &Postgres, sql: &str) -> db::Result<Vec<db::Value>> {
    Ok(database.page(sql, 0, 1, Budget::Unlimited, &Cancel::new())?.rows.remove(0))
}
