import { Controller, Get, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { FromBody, FromQuery, RequiredParam } from 'nestjs-param-binding';
import { OrderSearch } from './order-search.schema.js';
import { Order } from './order.model.js';

@Controller('orders')
export class OrdersController {
  private readonly orders: Order[] = [];

  @Get()
  @ApiOperation({ summary: 'Find orders by item, date or gift wrap' })
  @ApiOkResponse({ type: [Order] })
  list(@FromQuery(OrderSearch) { sku, placed, giftWrap }: OrderSearch): Order[] {
    return this.orders
      .filter(({ lines }) => !sku || lines.some((line) => sku.includes(line.sku)))
      .filter(
        ({ placedAt }) => (!placed.gte || placedAt >= placed.gte) && (!placed.lt || placedAt < placed.lt),
      )
      .filter((order) => giftWrap === undefined || order.giftWrap === giftWrap);
  }

  @Post()
  @ApiOperation({ summary: 'Place an order in JSON or XML' })
  @ApiCreatedResponse({ type: Order })
  place(@FromBody(RequiredParam) order: Order): Order {
    this.orders.push(order);
    return order;
  }
}
