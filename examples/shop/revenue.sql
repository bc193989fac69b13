CREATE VIEW revenue AS
SELECT country, category, COUNT(*) AS orders, SUM(quantity * price) AS total
FROM orders
JOIN customers ON customers.id = customer_id
JOIN products ON products.id = product_id
WHERE cancelled_at IS NULL
GROUP BY country, category;

CREATE INDEX ON revenue (country);
