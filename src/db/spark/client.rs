//! A blocking client of Spark Connect, with two sessions of its own. Results cross over as text.

use std::ops::ControlFlow;
use std::pin::pin;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use arrow_ipc::reader::StreamReader;
use prost::Message;
use tokio::runtime::Runtime;
use tokio::time::timeout;
use tonic::client::Grpc;
use tonic::metadata::{MetadataKey, MetadataMap};
use tonic::transport::{Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status, Streaming};
use tonic_prost::ProstCodec;

use super::protocol::*;
use super::settings::{Settings, TOKEN};
use crate::db::cancel::GLANCE;
use crate::db::server::Row;
use crate::db::server::batch::{TakeTexts, gathered, hand_on_batch};
use crate::db::{Cancel, Error, Result};
use crate::dialect::{Dialect, Spark};

const CONNECT_TIME: Duration = Duration::from_secs(10);
/// How long stopping a statement, or closing a session, is waited for.
const FAREWELL: Duration = Duration::from_millis(500);
/// What a statement gets beyond its time, for the cluster to start its tasks.
const TIME_TO_START: Duration = Duration::from_secs(8);
/// Spark's own limit on a message.
const LARGEST_MESSAGE: usize = 128 << 20;

/// Without the first, `${name}` in a string or a name would be replaced by one of the cluster's settings.
const SETTINGS: [(&str, &str); 2] = [
    ("spark.sql.variable.substitute", "false"),
    ("spark.sql.execution.arrow.useLargeVarTypes", "false"),
];
/// Compiling a statement takes longer than a bounded one runs.
const BOUNDED_SETTINGS: [(&str, &str); 2] =
    [("spark.sql.codegen.wholeStage", "false"), ("spark.sql.codegen.factoryMode", "NO_CODEGEN")];

#[derive(Clone)]
struct Session {
    id: String,
    /// It changes if the server starts again, and so forgets the session's settings.
    server_id: Option<String>,
}

pub struct Client {
    channel: Channel,
    runtime: Runtime,
    headers: MetadataMap,
    user: Option<UserContext>,
    address: String,
    database: Option<String>,
    timeout: Option<Duration>,
    /// For statements with no time limit of their own, and for bounded ones.
    sessions: [Mutex<Option<Session>>; 2],
}

/// A name of one or more parts, as SQL.
pub fn dotted(name: &str) -> String {
    name.split('.').map(|part| Spark.quote(part)).collect::<Vec<_>>().join(".")
}

fn uuid() -> String {
    let hex = format!("{:032x}", rand::random::<u128>());
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

/// The innermost cause, which is the one that says something.
fn cause(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}

/// A message without the plan after it, and with its class at its end.
fn tidy(message: &str) -> String {
    let text = message.split(" SQLSTATE").next().unwrap_or_default();
    let text = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    match text.strip_prefix('[').and_then(|rest| rest.split_once("] ")) {
        Some((class, text)) => format!("{} ({class})", text.trim_end_matches('.')),
        None => text.to_owned(),
    }
}

impl Client {
    pub fn connect(
        settings: &Settings,
        timeout: Option<Duration>,
        cancel: &Cancel,
    ) -> Result<Self> {
        let address = settings.address.clone();
        let unreached = |error: &(dyn std::error::Error + 'static)| {
            let cause = cause(error);
            let check = match settings.uses_tls {
                true => {
                    "the address, and that it speaks TLS with a certificate that the system or SSL_CERT_FILE trusts"
                }
                false => "the address, and that Spark Connect is running",
            };
            Error::Source(format!("cannot connect to {address}: {cause}; check {check}"))
        };
        let mut headers = MetadataMap::new();
        for (key, value) in &settings.headers {
            let header = MetadataKey::from_bytes(key.as_bytes()).ok().zip(value.parse().ok());
            let unfit = || {
                Error::Source(
                    "a parameter of the URL cannot be sent as a header; keep to ASCII".into(),
                )
            };
            header.map(|(key, value)| headers.insert(key, value)).ok_or_else(unfit)?;
        }
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
        let runtime = runtime.map_err(|it| unreached(&it))?;
        let scheme = if settings.uses_tls { "https" } else { "http" };
        let mut endpoint = Endpoint::from_shared(format!("{scheme}://{address}"));
        if settings.uses_tls {
            endpoint =
                endpoint.and_then(|it| it.tls_config(ClientTlsConfig::new().with_native_roots()));
        }
        let endpoint = endpoint.map_err(|it| unreached(&it))?.connect_timeout(CONNECT_TIME);
        let channel = wait(&runtime, cancel, endpoint.connect())?.map_err(|it| unreached(&it))?;
        let (user, database) = (
            Some(UserContext { user_id: settings.user.clone() }),
            settings.databases.first().cloned(),
        );
        Ok(Self {
            channel,
            runtime,
            headers,
            user,
            address,
            database,
            timeout,
            sessions: Default::default(),
        })
    }

    /// Every call is read as a stream, of which most have one message.
    async fn call<R: Message + Default + 'static>(
        &self,
        method: &str,
        message: impl Message + 'static,
    ) -> std::result::Result<Streaming<R>, Status> {
        let mut grpc = Grpc::new(self.channel.clone()).max_decoding_message_size(LARGEST_MESSAGE);
        grpc.ready().await.map_err(|error| Status::unavailable(cause(&error)))?;
        let path = format!("/spark.connect.SparkConnectService/{method}").parse();
        let path = path.map_err(|_| Status::unimplemented(method))?;
        let request = Request::from_parts(self.headers.clone(), Default::default(), message);
        Ok(grpc.server_streaming(request, path, ProstCodec::default()).await?.into_inner())
    }

    fn exchange<R: Message + Default + 'static>(
        &self,
        method: &str,
        message: impl Message + 'static,
        cancel: &Cancel,
    ) -> Result<R> {
        let reply = async { self.call(method, message).await?.message().await };
        Ok(wait(&self.runtime, cancel, reply)?.map_err(|it| self.explain(&it))?.unwrap_or_default())
    }

    /// Sends what must go out even though the work has been cancelled.
    fn tell(&self, method: &str, message: impl Message + 'static) {
        let reply = async { self.call::<()>(method, message).await?.message().await };
        drop(self.runtime.block_on(async { timeout(FAREWELL, reply).await }));
    }

    fn explain(&self, status: &Status) -> Error {
        let (address, source) = (&self.address, std::error::Error::source(status));
        let is_lost = status.message().contains("INVALID_HANDLE.SESSION");
        match status.code() {
            Code::Unauthenticated | Code::PermissionDenied => Error::Source(format!(
                "{address} refused the login; check the token, in the URL or in {TOKEN}"
            )),
            Code::Unimplemented => {
                Error::Source(format!("{address} is not a Spark Connect server"))
            }
            code if code == Code::Unavailable || source.is_some() || is_lost => {
                let cause = source.map_or_else(|| tidy(status.message()), cause);
                Error::Disconnected(format!("the connection to {address} was lost: {cause}"))
            }
            _ => Error::Sql(tidy(status.message())),
        }
    }

    fn start_session(&self, is_bounded: bool, cancel: &Cancel) -> Result<Session> {
        let pairs = SETTINGS.iter().chain(BOUNDED_SETTINGS.iter().filter(|_| is_bounded));
        let pairs = pairs.map(|&(key, value)| KeyValue { key: key.into(), value: value.into() });
        let (id, set) = (uuid(), Some(ConfigSet { pairs: pairs.collect() }));
        let request = ConfigRequest {
            session_id: id.clone(),
            user_context: self.user.clone(),
            operation: Some(ConfigOperation { set }),
        };
        let reply: ConfigResponse = self.exchange("Config", request, cancel)?;
        let session = Session {
            id,
            server_id: Some(reply.server_side_session_id).filter(|it| !it.is_empty()),
        };
        if let Some(database) = &self.database {
            let sql = format!("USE {}", dotted(database));
            self.execute(&session, &sql, cancel, &mut |_| ControlFlow::Continue(()))?;
        }
        Ok(session)
    }

    /// Works in a session, within a time. After a lost connection the next call starts another.
    fn within<T>(
        &self,
        time: Option<Duration>,
        cancel: &Cancel,
        work: impl FnOnce(&Session, &Cancel) -> Result<T>,
    ) -> Result<T> {
        let is_bounded = time.is_some();
        let kept = || {
            self.sessions[usize::from(is_bounded)].lock().unwrap_or_else(PoisonError::into_inner)
        };
        let stop = cancel.within(
            time.map(|time| time.saturating_add(TIME_TO_START))
                .into_iter()
                .chain(self.timeout)
                .min(),
        );
        let session = || {
            let mut kept = kept();
            let session = kept.take().map_or_else(|| self.start_session(is_bounded, &stop), Ok)?;
            Ok(kept.insert(session).clone())
        };
        let outcome = session().and_then(|session| work(&session, &stop));
        if let Err(Error::Disconnected(_)) = outcome {
            *kept() = None;
        }
        cancel.check()?;
        outcome
            .map_err(|error| if let Error::Cancelled = error { Error::OverBudget } else { error })
    }

    /// The columns of a query, which is analysed and not run.
    pub fn describe(&self, sql: &str, cancel: &Cancel) -> Result<Vec<StructField>> {
        self.within(Some(Duration::MAX), cancel, |session, stop| {
            let request = AnalyzePlanRequest {
                session_id: session.id.clone(),
                user_context: self.user.clone(),
                schema: Some(SchemaRequest { plan: Some(Plan::of(sql)) }),
                client_observed_server_side_session_id: session.server_id.clone(),
            };
            let reply: AnalyzePlanResponse = self.exchange("AnalyzePlan", request, stop)?;
            Ok(reply.schema.and_then(|it| it.schema?.r#struct).unwrap_or_default().fields)
        })
    }

    /// Runs a statement until `take` breaks off.
    pub fn run(
        &self,
        sql: &str,
        time: Option<Duration>,
        cancel: &Cancel,
        take: TakeTexts,
    ) -> Result<()> {
        self.within(time, cancel, |session, stop| self.execute(session, sql, stop, take))
    }

    /// The rows of one of Icicle's own statements.
    pub fn ask(&self, sql: &str, time: Option<Duration>, cancel: &Cancel) -> Result<Vec<Row>> {
        gathered(|take| self.run(sql, time.or(Some(Duration::MAX)), cancel, take))
    }

    fn execute(
        &self,
        session: &Session,
        sql: &str,
        cancel: &Cancel,
        take: TakeTexts,
    ) -> Result<()> {
        let (session_id, user_context, operation_id) =
            (session.id.clone(), self.user.clone(), uuid());
        let request = ExecutePlanRequest {
            session_id: session_id.clone(),
            user_context: user_context.clone(),
            plan: Some(Plan::of(sql)),
            operation_id: operation_id.clone(),
            client_observed_server_side_session_id: session.server_id.clone(),
        };
        let read = || {
            let call = self.call::<ExecutePlanResponse>("ExecutePlan", request);
            let mut replies = wait(&self.runtime, cancel, call)?.map_err(|it| self.explain(&it))?;
            while let Some(reply) =
                wait(&self.runtime, cancel, replies.message())?.map_err(|it| self.explain(&it))?
            {
                if let Some(batch) = reply.arrow_batch
                    && hand_on(&batch.data, take)?.is_break()
                {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        };
        let outcome = read();
        if let Ok(ControlFlow::Break(())) | Err(Error::Cancelled) = outcome {
            let interrupt_type = BY_OPERATION_ID;
            self.tell(
                "Interrupt",
                InterruptRequest { session_id, user_context, interrupt_type, operation_id },
            );
        }
        outcome.map(drop)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        for session in self.sessions.iter().filter_map(|it| it.lock().ok()?.take()) {
            let request =
                ReleaseSessionRequest { session_id: session.id, user_context: self.user.clone() };
            self.tell("ReleaseSession", request);
        }
    }
}

fn wait<T>(runtime: &Runtime, cancel: &Cancel, work: impl Future<Output = T>) -> Result<T> {
    runtime.block_on(async {
        let mut work = pin!(work);
        loop {
            cancel.check()?;
            if let Ok(done) = timeout(GLANCE, &mut work).await {
                return Ok(done);
            }
        }
    })
}

fn hand_on(data: &[u8], take: TakeTexts) -> Result<ControlFlow<()>> {
    let unread = |error| Error::Source(format!("Spark's answer cannot be read: {error}"));
    for batch in StreamReader::try_new(data, None).map_err(unread)? {
        if hand_on_batch(&batch.map_err(unread)?, take).is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}
