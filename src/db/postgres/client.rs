//! A blocking connection on which several statements can be under way, to share a round trip.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use tokio::runtime::Runtime;
use tokio::task::JoinHandle;
use tokio_postgres::{Config, Row, SimpleQueryMessage};
use tokio_postgres_rustls::MakeRustlsConnect;

/// How long closing waits to take leave of the server.
const FAREWELL: Duration = Duration::from_millis(50);

pub type Outcome<T> = Result<T, tokio_postgres::Error>;
pub type Messages = Vec<SimpleQueryMessage>;

/// The reply to a statement that has been sent. Replies must be awaited or dropped in that order.
pub struct Reply<T>(Pin<Box<dyn Future<Output = Outcome<T>>>>);

pub struct Client {
    // The server is told of the end once this is dropped, so it comes first.
    inner: Arc<tokio_postgres::Client>,
    driver: Driver,
}

/// Moves the connection's bytes while someone waits.
struct Driver {
    runtime: Runtime,
    connection: JoinHandle<Outcome<()>>,
}

impl Drop for Driver {
    fn drop(&mut self) {
        let Self { runtime, connection } = self;
        drop(runtime.block_on(async { tokio::time::timeout(FAREWELL, connection).await }));
    }
}

impl Client {
    pub fn connect(config: &Config, tls: MakeRustlsConnect) -> std::io::Result<Outcome<Self>> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(runtime.block_on(config.connect(tls)).map(|(inner, connection)| {
            let connection = runtime.spawn(connection);
            Self { inner: Arc::new(inner), driver: Driver { runtime, connection } }
        }))
    }

    /// Sends any number of statements, whose rows come as text.
    pub fn send(&self, sql: impl Into<String>) -> Reply<Messages> {
        let (inner, sql) = (Arc::clone(&self.inner), sql.into());
        started(async move { inner.simple_query(&sql).await })
    }

    /// Sends a statement in the extended protocol, where the server refuses a second one. It is
    /// not prepared by name, since behind a pooler other clients would meet it.
    pub fn send_alone(&self, sql: String) -> Reply<Vec<Row>> {
        let inner = Arc::clone(&self.inner);
        started(async move { inner.query_typed(&sql, &[]).await })
    }

    pub fn wait<T>(&self, reply: Reply<T>) -> Outcome<T> {
        self.driver.runtime.block_on(reply.0)
    }

    pub fn run(&self, sql: impl Into<String>) -> Outcome<Messages> {
        self.wait(self.send(sql))
    }

    /// Asks the server to stop the statement that is running.
    pub fn interrupt(&self, tls: MakeRustlsConnect) {
        drop(self.driver.runtime.block_on(self.inner.cancel_token().cancel_query(tls)));
    }

    pub fn is_closed(&self) -> bool {
        self.inner.is_closed()
    }
}

/// A request joins the connection's queue when it is first polled.
fn started<T: 'static>(request: impl Future<Output = Outcome<T>> + 'static) -> Reply<T> {
    let mut request = Box::pin(request);
    match request.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => Reply(Box::pin(std::future::ready(outcome))),
        Poll::Pending => Reply(request),
    }
}
