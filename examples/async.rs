//! Scripts that wait for async functions, on tokio. The scripts read as if they blocked.

use std::time::Duration;

use tercet::{Error, Result, Runtime};

const SCRIPT: &str = r#"
    (define (price-or-zero item)
      (catch 'host-error (lambda () (fetch-price item)) (const 0)))
    (apply + (map price-or-zero basket))"#;

/// Stands for a request to a slow service.
async fn fetch_price(item: String) -> Result<u32> {
    tokio::time::sleep(Duration::from_millis(10)).await;
    match item.as_str() {
        "tea" => Ok(4),
        "cake" => Ok(7),
        _ => Err(Error::new(format!("There is no {item}"))),
    }
}

async fn total(basket: Vec<&str>) -> Result<u32> {
    let mut runtime = Runtime::new()?;
    runtime.register_async("fetch-price", fetch_price)?;
    runtime.set("basket", basket)?;
    runtime.eval_async(SCRIPT).await
}

/// A runtime is `Send`, so the scripts wait side by side, on whichever threads are free.
async fn totals() -> Result<Vec<u32>> {
    let baskets = [vec!["tea", "cake"], vec!["tea", "unicorn", "tea"]];
    let mut totals = Vec::new();
    for task in baskets.map(|basket| tokio::spawn(total(basket))) {
        totals.push(task.await.map_err(Error::new)??);
    }
    Ok(totals)
}

#[tokio::main]
async fn main() -> Result<()> {
    println!("The baskets cost {:?}", totals().await?);
    Ok(())
}

#[tokio::test(flavor = "multi_thread")]
async fn each_basket_gets_its_total() -> Result<()> {
    assert_eq!(totals().await?, [11, 8]);
    Ok(())
}
