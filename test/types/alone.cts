// Nothing but the package brings in Node's types here.
export * from 'simdhog';
