//! A PostgreSQL server or PgBouncer of a test's own, on loopback, which stops when the test ends.

use std::io::Write;
use std::net::TcpStream;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::Duration;

use postgres::{Client, NoTls};
use tempfile::TempDir;

use super::{find, free_port, wait_until};

/// The server refuses to run as root, so under root it runs as nobody.
const NOBODY: u32 = 65534;

pub struct Server {
    programs: PathBuf,
    folder: TempDir,
    pub port: u16,
}

pub struct Pooler {
    pub url: String,
    process: Child,
}

impl Server {
    /// `None` if none is installed.
    pub fn start(script: &str) -> Option<Self> {
        let programs = find("postgres")?.parent()?.to_owned();
        // Not under TMPDIR, which another user may be unable to enter.
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        if folder.path().metadata().unwrap().uid() == 0 {
            chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let mut server = Self { programs, folder, port: 0 };
        server.run("initdb", "-D . -U postgres -A trust -E UTF8 --no-locale --no-sync");
        server.port = free_port();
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

    /// PgBouncer in transaction mode, whose clients share this many connections to the server.
    pub fn pooler(&self, connections: u32) -> Option<Pooler> {
        let (program, port) = (find("pgbouncer")?, free_port());
        let settings = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=postgres\n[pgbouncer]\n\
             listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n\
             pool_mode = transaction\ndefault_pool_size = {connections}\n",
            self.port
        );
        std::fs::write(self.folder().join("pgbouncer.ini"), settings).unwrap();
        let mut command = self.command(program.to_str().unwrap(), "-q pgbouncer.ini");
        let url = format!("postgres://postgres@127.0.0.1:{port}/postgres");
        let mut pooler = Pooler { url, process: command.spawn().unwrap() };
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert!(pooler.process.try_wait().unwrap().is_none(), "PgBouncer did not start");
            std::thread::sleep(Duration::from_millis(10));
        }
        Some(pooler)
    }

    /// Waits until this many sessions are inside `pg_sleep`.
    pub fn wait_for_sleepers(&self, count: u64) {
        let sql = "SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
        let mut admin = self.admin();
        wait_until("so many sleep", || admin.execute(sql, &[]).unwrap() == count);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop(self.command("pg_ctl", "stop -D . -m immediate").output());
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}
