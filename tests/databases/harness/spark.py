"""Runs a Spark cluster of two workers with Spark Connect, until its input is closed.

Arguments: the port, the token, and a port for TLS with the certificate and key in this folder.
Each line of input is a JSON list of statements. The answer is the last one's rows, or an error.
"""

import asyncio
import json
import os
import ssl
import sys
import threading

import pyspark
from pyspark.sql import SparkSession

port, token, tls_port = sys.argv[1:]


async def copy(reader, writer):
    while data := await reader.read(65536):
        writer.write(data)
    writer.close()


async def relay(reader, writer):
    far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
    await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer), return_exceptions=True)


async def serve_tls():
    """Spark leaves TLS to a proxy in front of it."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("server.crt", "server.key")
    context.set_alpn_protocols(["h2"])
    server = await asyncio.start_server(relay, "127.0.0.1", tls_port, ssl=context)
    await server.serve_forever()


def text(value):
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)


answers = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)
os.environ.update(
    SPARK_HOME=pyspark.__path__[0], SPARK_SCALA_VERSION="2.13", SPARK_LOCAL_IP="127.0.0.1"
)
settings = {
    "spark.master": "local-cluster[2,1,1024]",
    "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
    "spark.connect.grpc.binding.address": "127.0.0.1",
    "spark.connect.grpc.binding.port": port,
    "spark.connect.authenticate.token": token,
    "spark.ui.enabled": "false",
    "spark.local.dir": os.getcwd(),
    # What suits tables of a few rows, and a short life.
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
}
os.environ["SPARK_WORKER_DIR"] = os.getcwd()
spark = SparkSession.builder.config(map=settings).getOrCreate()
threading.Thread(target=asyncio.run, args=[serve_tls()], daemon=True).start()
for line in sys.stdin:
    try:
        rows = [spark.sql(statement).collect() for statement in json.loads(line)][-1]
        answer = {"Ok": [[text(value) for value in row] for row in rows]}
    except Exception as error:  # noqa: BLE001
        answer = {"Err": str(error)}
    print(json.dumps(answer), file=answers, flush=True)
spark.stop()
