CREATE TABLE person (id bigint PRIMARY KEY, parent bigint NOT NULL, name text NOT NULL);
CREATE TABLE deed (id bigint PRIMARY KEY, seller bigint NOT NULL, buyer bigint NOT NULL, witness bigint NOT NULL);

-- A tree of lookups whose result is stored, and shares its text with the table.
CREATE VIEW parties AS
SELECT s.name AS seller, p.name AS parent, b.name AS buyer, w.name AS witness
FROM deed d JOIN person s ON s.id = d.seller JOIN person p ON p.id = s.parent
  JOIN person b ON b.id = d.buyer JOIN person w ON w.id = d.witness;

-- The groups hold the caller's strings, and the table a copy.
CREATE VIEW namesakes AS SELECT name, count(*) AS people FROM person GROUP BY name;
