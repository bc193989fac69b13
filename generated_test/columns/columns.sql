CREATE TABLE plain (
    tiny   SMALLINT NOT NULL,
    level  SMALLINT NOT NULL,
    medium INTEGER NOT NULL,
    native BIGINT NOT NULL,
    octet  SMALLINT NOT NULL,
    port   INTEGER NOT NULL,
    serial BIGINT NOT NULL,
    huge   BIGINT NOT NULL,
    single REAL NOT NULL,
    ratio  DOUBLE PRECISION NOT NULL,
    flag   BOOLEAN NOT NULL,
    name   VARCHAR(40) NOT NULL,
    state  TEXT NOT NULL,
    stamp  TIMESTAMPTZ NOT NULL,
    token  UUID NOT NULL,
    price  NUMERIC(18, 4) NOT NULL,
    cost   NUMERIC(6, 2) NOT NULL,
    data   BYTEA NOT NULL
);

CREATE TABLE optional (
    pointer BIGINT,
    due     TIMESTAMPTZ,
    generic UUID,
    big     BIGINT,
    medium  INTEGER,
    small   SMALLINT,
    octet   SMALLINT,
    note    TEXT,
    flag    BOOLEAN,
    ratio   DOUBLE PRECISION,
    stamp   TIMESTAMPTZ,
    state   TEXT
);

CREATE VIEW plain_rows AS SELECT * FROM plain;

CREATE VIEW optional_rows AS SELECT DISTINCT * FROM optional;

-- Each side of each equality has another Go type.
CREATE VIEW matches AS
SELECT COUNT(*) AS n, MAX(p.stamp) AS latest
FROM plain p JOIN optional o
  ON p.tiny = o.pointer AND p.stamp = o.due AND p.token = o.generic AND p.serial = o.big AND p.port = o.medium
 AND p.level = o.small AND p.name = o.note AND p.flag = o.flag AND p.single = o.ratio AND p.state = o.state;
