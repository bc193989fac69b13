-- The graph queries. The primary key makes the edges a set.
CREATE TABLE edge (src BIGINT, dst BIGINT, PRIMARY KEY (src, dst));

CREATE VIEW triangle_count AS
SELECT COUNT(*) AS n FROM edge ab, edge bc, edge ac
WHERE ab.dst = bc.src AND ab.src = ac.src AND bc.dst = ac.dst;

CREATE VIEW path_count AS
SELECT COUNT(*) AS n FROM edge ab, edge bc, edge cd
WHERE ab.dst = bc.src AND bc.dst = cd.src;
