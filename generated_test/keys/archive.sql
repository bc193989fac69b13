CREATE TABLE letter (id bigint PRIMARY KEY, body text NOT NULL);
CREATE TABLE scrap (body text NOT NULL);

-- Text that is computed, text that is shared with a bag, and both in order.
CREATE VIEW papers AS SELECT upper(body) AS body FROM letter UNION SELECT body FROM scrap ORDER BY body;
