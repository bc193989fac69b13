CREATE TABLE customers (id integer PRIMARY KEY, country text, token blob NOT NULL);
CREATE TABLE orders (
  customer bigint, units bigint NOT NULL, weight double precision NOT NULL,
  placed timestamp NOT NULL, gift boolean NOT NULL, note blob
);

-- A bag, whose equal rows can arise in different cells.
CREATE VIEW gifts AS
SELECT country, units, placed, note FROM customers JOIN orders ON id = customer WHERE gift;
CREATE INDEX ON gifts (units);

-- Groups that span cells.
CREATE VIEW by_country AS
SELECT country, count(*) AS n, sum(units) AS units, sum(weight) AS weight, max(units) AS most
FROM customers JOIN orders ON id = customer GROUP BY country;

-- Groups that each lie in one cell, with a semijoin.
CREATE VIEW by_customer AS
SELECT customer, sum(units) AS units FROM orders o
WHERE EXISTS (SELECT 1 FROM customers c WHERE c.id = o.customer) GROUP BY customer;

-- One group, which is there from the start. An order of -1 units fails it.
CREATE VIEW total AS
SELECT count(*) AS n, sum(60 / (units + 1)) AS shares FROM customers JOIN orders ON id = customer;
