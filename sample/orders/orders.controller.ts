import { Controller, Get, Post } from '@nestjs/common';
import { FromBody, RequiredParam } from 'nestjs-param-binding';
import { Order } from './order.model.js';

@Controller('orders')
export class OrdersController {
  private readonly orders: Order[] = [];

  @Get()
  list(): Order[] {
    return this.orders;
  }

  @Post()
  place(@FromBody(RequiredParam) order: Order): Order {
    this.orders.push(order);
    return order;
  }
}
