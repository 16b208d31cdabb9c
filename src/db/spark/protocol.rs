//! The few messages and fields of Spark Connect that Icicle uses, under Spark's names and numbers.
//! They are written out so that building needs no `protoc`.

use prost::Message;

#[derive(Clone, PartialEq, Message)]
pub struct UserContext {
    #[prost(string, tag = "1")]
    pub user_id: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct Plan {
    #[prost(message, optional, tag = "1")]
    pub root: Option<Relation>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Relation {
    #[prost(message, optional, tag = "10")]
    pub sql: Option<Sql>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Sql {
    #[prost(string, tag = "1")]
    pub query: String,
}

impl Plan {
    pub fn of(sql: &str) -> Self {
        Self { root: Some(Relation { sql: Some(Sql { query: sql.into() }) }) }
    }
}

#[derive(Clone, PartialEq, Message)]
pub struct ExecutePlanRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user_context: Option<UserContext>,
    #[prost(message, optional, tag = "3")]
    pub plan: Option<Plan>,
    #[prost(string, tag = "6")]
    pub operation_id: String,
    #[prost(string, optional, tag = "8")]
    pub client_observed_server_side_session_id: Option<String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ExecutePlanResponse {
    #[prost(message, optional, tag = "2")]
    pub arrow_batch: Option<ArrowBatch>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ArrowBatch {
    #[prost(bytes, tag = "2")]
    pub data: Vec<u8>,
}

#[derive(Clone, PartialEq, Message)]
pub struct AnalyzePlanRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user_context: Option<UserContext>,
    #[prost(message, optional, tag = "4")]
    pub schema: Option<SchemaRequest>,
    #[prost(string, optional, tag = "17")]
    pub client_observed_server_side_session_id: Option<String>,
}

#[derive(Clone, PartialEq, Message)]
pub struct SchemaRequest {
    #[prost(message, optional, tag = "1")]
    pub plan: Option<Plan>,
}

#[derive(Clone, PartialEq, Message)]
pub struct AnalyzePlanResponse {
    #[prost(message, optional, tag = "2")]
    pub schema: Option<SchemaResponse>,
}

#[derive(Clone, PartialEq, Message)]
pub struct SchemaResponse {
    #[prost(message, optional, tag = "1")]
    pub schema: Option<DataType>,
}

/// One of these is set, or none for a rarer type.
#[derive(Clone, PartialEq, Message)]
pub struct DataType {
    #[prost(message, optional, tag = "2")]
    pub binary: Option<()>,
    #[prost(message, optional, tag = "3")]
    pub boolean: Option<()>,
    #[prost(message, optional, tag = "4")]
    pub byte: Option<()>,
    #[prost(message, optional, tag = "5")]
    pub short: Option<()>,
    #[prost(message, optional, tag = "6")]
    pub integer: Option<()>,
    #[prost(message, optional, tag = "7")]
    pub long: Option<()>,
    #[prost(message, optional, tag = "8")]
    pub float: Option<()>,
    #[prost(message, optional, tag = "9")]
    pub double: Option<()>,
    #[prost(message, optional, tag = "10")]
    pub decimal: Option<()>,
    #[prost(message, optional, tag = "11")]
    pub string: Option<StringType>,
    #[prost(message, optional, tag = "14")]
    pub date: Option<()>,
    #[prost(message, optional, tag = "15")]
    pub timestamp: Option<()>,
    #[prost(message, optional, tag = "16")]
    pub timestamp_ntz: Option<()>,
    #[prost(message, optional, tag = "20")]
    pub array: Option<()>,
    #[prost(message, optional, tag = "21")]
    pub r#struct: Option<Struct>,
    #[prost(message, optional, tag = "22")]
    pub map: Option<()>,
}

#[derive(Clone, PartialEq, Message)]
pub struct StringType {
    #[prost(string, tag = "2")]
    pub collation: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct Struct {
    #[prost(message, repeated, tag = "1")]
    pub fields: Vec<StructField>,
}

#[derive(Clone, PartialEq, Message)]
pub struct StructField {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, optional, tag = "2")]
    pub data_type: Option<DataType>,
    #[prost(string, tag = "4")]
    pub metadata: String,
}

impl StructField {
    /// Its type's name in SQL.
    pub fn declared(&self) -> String {
        let own = self.data_type.clone().unwrap_or_default();
        let names = [
            (own.binary, "binary"),
            (own.boolean, "boolean"),
            (own.byte, "tinyint"),
            (own.short, "smallint"),
            (own.integer, "int"),
            (own.long, "bigint"),
            (own.float, "float"),
            (own.double, "double"),
            (own.decimal, "decimal"),
            (own.date, "date"),
            (own.timestamp, "timestamp"),
            (own.timestamp_ntz, "timestamp_ntz"),
            (own.array, "array"),
            (own.r#struct.map(drop), "struct"),
            (own.map, "map"),
        ];
        match own.string.map(|it| it.collation).filter(|it| !["", "UTF8_BINARY"].contains(&&**it)) {
            Some(collation) => format!("string collate {collation}"),
            None => names.iter().find(|it| it.0.is_some()).map_or("string", |it| it.1).to_owned(),
        }
    }

    pub fn comment(&self) -> Option<String> {
        let metadata: serde_json::Value = serde_json::from_str(&self.metadata).ok()?;
        crate::db::schema::tidy_comment(metadata["comment"].as_str()?)
    }
}

#[derive(Clone, PartialEq, Message)]
pub struct ConfigRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user_context: Option<UserContext>,
    #[prost(message, optional, tag = "3")]
    pub operation: Option<ConfigOperation>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ConfigOperation {
    #[prost(message, optional, tag = "1")]
    pub set: Option<ConfigSet>,
}

#[derive(Clone, PartialEq, Message)]
pub struct ConfigSet {
    #[prost(message, repeated, tag = "1")]
    pub pairs: Vec<KeyValue>,
}

#[derive(Clone, PartialEq, Message)]
pub struct KeyValue {
    #[prost(string, tag = "1")]
    pub key: String,
    #[prost(string, tag = "2")]
    pub value: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct ConfigResponse {
    #[prost(string, tag = "4")]
    pub server_side_session_id: String,
}

/// The `interrupt_type` that names one operation.
pub const BY_OPERATION_ID: i32 = 3;

#[derive(Clone, PartialEq, Message)]
pub struct InterruptRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user_context: Option<UserContext>,
    #[prost(int32, tag = "4")]
    pub interrupt_type: i32,
    #[prost(string, tag = "6")]
    pub operation_id: String,
}

#[derive(Clone, PartialEq, Message)]
pub struct ReleaseSessionRequest {
    #[prost(string, tag = "1")]
    pub session_id: String,
    #[prost(message, optional, tag = "2")]
    pub user_context: Option<UserContext>,
}
