CREATE TABLE customers (
    id      BIGINT PRIMARY KEY,
    name    TEXT NOT NULL,
    country TEXT,
    seen_at TIMESTAMPTZ NOT NULL
);

CREATE TABLE orders (
    id          BIGINT PRIMARY KEY,
    customer_id BIGINT NOT NULL REFERENCES customers (id),
    cancelled   BOOLEAN NOT NULL DEFAULT false
);

CREATE TABLE items (
    order_id BIGINT NOT NULL REFERENCES orders (id),
    price    NUMERIC(10, 2) NOT NULL,
    quantity INTEGER NOT NULL CHECK (quantity > 0)
);

CREATE VIEW revenue AS
SELECT c.country, COUNT(*) AS items, SUM(i.price * i.quantity) AS total
FROM customers c
JOIN orders o ON o.customer_id = c.id
JOIN items i ON i.order_id = o.id
WHERE NOT o.cancelled
GROUP BY c.country;

CREATE INDEX ON revenue (country);

CREATE VIEW purchases AS
SELECT c.id AS customer, c.name, o.id AS order_id, i.price
FROM customers c
JOIN orders o ON o.customer_id = c.id
JOIN items i ON i.order_id = o.id;
